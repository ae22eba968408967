"""Several test files train with these settings, and so share their compiled programs."""

# A shallow parse makes a short program.
SHALLOW = {"metla1": {"depth": 2}, "metla2": {"passes": 1, "senses": 1, "features": 1}}
# With the fixture `short_pairs`, `auto` goes through all four searches.
SETTINGS = {"chains": 7, "steps": 600, "seed": 2, **SHALLOW, "metla3": {"variations": 60, "contexts": 7}}
CONFIG = """\
chains = 7
steps = 600
seed = 2
metla1 = {depth = 2}
metla2 = {passes = 1, senses = 1, features = 1}
metla3 = {variations = 60, contexts = 7}
"""
