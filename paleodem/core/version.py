"""The version number of paleodem."""

VERSION = "0.1.0"
