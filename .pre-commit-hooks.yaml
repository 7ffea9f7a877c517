- id: stresspoint
  name: stresspoint
  description: Fails on a function that this commit pushes over a complexity limit, or worsens while it is over.
  entry: stresspoint check --staged
  language: python
  # One process judges the whole change, and runs its own workers when there are many files.
  require_serial: true
  # Not pre-merge-commit: all of a merge that git made by itself came from its parents.
  stages: [pre-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
