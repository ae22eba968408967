"""The chains sort the source language's words into natural classes, and then vote."""
