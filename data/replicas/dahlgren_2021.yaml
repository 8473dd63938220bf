# The model that simulates each virus and season. The script supplies both tables.
design: cohort
data:
  people: {path: people.csv}
  activity: {path: activity.csv}
case_definitions:
  nobody: {case: false, onset: first_day}
baseline:
  size: {form: frequency}
  community: {form: series, table: activity, last_day: day, value: activity}
  serial_interval: {form: exponential}
