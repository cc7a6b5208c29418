"""The checked, immutable data: sites, references, skeletons, ages and stages."""
