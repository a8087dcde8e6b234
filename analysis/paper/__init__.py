"""The figures and numbers of Jamal and Matolak's paper, from our own modems."""
