"""Teach and repeat by camera, after Royer et al. (2007 and 2016)."""
