# The same as in package.json: the package works only with the command of its own release.
__version__ = "0.1.0"
