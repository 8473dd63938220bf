# `make rulegraph` draws the rules of this study, which needs a batch and every kind of check.
design: case_ascertained
synthetic: true
data:
  people: {path: ../tutorial/synthetic.csv}
case_definitions: {ill: ill}
baseline: {likelihood: final_size, secondary: separate}
sensitivity:
  size: {a: {size: {form: power_a}}, b: {size: {form: power_b}}, c: {size: {form: frequency}}}
  period: {a: {infectious_period: exponential}, b: {infectious_period: fixed}}
  community: {a: {community: {form: none}}, b: {community: {form: constant}}}
cross: [[size, period, community]]
recovery: {pilot: {}}
