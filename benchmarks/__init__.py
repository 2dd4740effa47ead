"""Speed, as ratios within one run. `make bench`, or `make bench ONLY=peers`, on an idle machine."""
