"""Studies that defend a route: many searches on terrain that is prepared once."""
