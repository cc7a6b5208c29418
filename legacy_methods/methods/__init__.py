"""The older methods, one a file, each to be read beside its section of the handbook.

The notation is that of section 12.2.4. Stages are i and age classes j. m_i counts the site's
skeletons, and pi_i is their frequency. n_ij counts the reference, and f_ij is its frequency within
class j. p_j is the share of deaths in class j, which is sought.

Where a fast solver hides the idea, the file opens with a plain version, which is there to be read.
The tests check that both reach the same answer.
"""
