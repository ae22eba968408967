"""Pattern pairs, after Prószéky's MetaMorpho: parsed from the bottom up, and read out from the top down."""
