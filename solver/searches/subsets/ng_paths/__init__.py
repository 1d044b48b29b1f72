"""The ng-path relaxation, which is the bound for changeovers: paths remember the jobs that they would repeat."""
