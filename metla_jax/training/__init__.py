"""A run chooses a model, has it learn, and keeps the result. It knows models only through their protocols."""
