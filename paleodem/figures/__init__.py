"""Figures. Importing these modules loads matplotlib, so import them where they are used."""
