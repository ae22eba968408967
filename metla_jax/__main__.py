from metla_jax.cli import main

main()
