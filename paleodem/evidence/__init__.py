"""What was observed on a site's skeletons: one file for each kind, and their product."""
