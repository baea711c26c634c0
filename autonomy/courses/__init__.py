"""Two-lane model roads drawn from templates, and driving on them by the rules."""
