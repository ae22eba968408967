"""Transfer rules between dependency trees, and generation from the result."""
