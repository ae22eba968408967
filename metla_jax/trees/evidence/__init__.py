"""Two treebanks are aligned and counted here, for all the tree models to learn from."""
