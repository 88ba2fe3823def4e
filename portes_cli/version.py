"""The release number, for the package and its build."""

VERSION = "0.2.0"
