"""Words are split into stems, affixes and clitics here, and unspaced text into words."""
