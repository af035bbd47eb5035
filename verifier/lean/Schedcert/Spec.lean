/-! # What a certificate claims

This file is the whole meaning of the checker's theorems. It follows docs/format.md, and names no rule of proof. -/

namespace Schedcert

abbrev Job := Nat
abbrev Machine := Nat
/-- Each job's machine. -/
abbrev Schedule := Job → Machine
/-- A size for each row and job. Unrelated machines have a row each, and any others share row 0. -/
abbrev Sizes := Nat → Job → Rat

/-- The sum of `f` over a list. -/
def sum {α : Type} (items : List α) (f : α → Rat) : Rat := items.foldl (fun total item => total + f item) 0

/-- Σ coefficient × size ≤ `atMost`. -/
structure Constraint where
  coefficient : Job → Rat
  atMost : Rat

/-- An uncertainty set. `Instance.Contains` says which sizes are in it. -/
inductive Uncertainty where
  | interval
  | fractional (weight : Job → Rat) (budget : Rat)
  | binary (weight : Job → Rat) (budget : Rat)
  | scenarios (listed : List Sizes)
  | polytope (constraints : List Constraint)

/-- At most `budget` jobs are above their lower sizes. -/
def Uncertainty.cardinality (budget : Nat) : Uncertainty := .binary (fun _ => 1) budget

/-- Jobs and machines are numbered from 0. No claim depends on what a function gives for any other number. -/
structure Instance where
  jobs : Nat
  machines : Nat
  unrelated : Bool
  speed : Machine → Rat
  /-- `none` stands for every machine. -/
  eligible : Job → Option (List Machine)
  lower : Sizes
  predicted : Sizes
  upper : Sizes
  /-- `none` stands for `oblivious`: every cardinality budget at once. -/
  uncertainty : Option Uncertainty

/-- Two ends between which an optimum lies. -/
structure Bracket where
  lower : Rat
  upper : Rat

/-- What a schedule certificate says of the prediction, or of the worst case. -/
structure Exact where
  makespan : Rat
  optimum : Bracket

/-- The sizes that occurred, the makespan under them, and perhaps an error η and a ratio. -/
structure Realised where
  sizes : Sizes
  makespan : Rat
  errorAndRatio : Option (Rat × Rat)

structure Claims where
  predicted : Exact
  /-- Absent for `oblivious`, and only then. -/
  robust : Option Exact
  consistency : Rat
  robustness : Rat
  realised : Option Realised

namespace Instance
variable (I : Instance)

def rows : Nat := if I.unrelated then I.machines else 1

def row (i : Machine) : Nat := if I.unrelated then i else 0

/-- Every size is between its lower and its upper size. -/
def Between (q : Sizes) : Prop := ∀ r < I.rows, ∀ j < I.jobs, I.lower r j ≤ q r j ∧ q r j ≤ I.upper r j

/-- The sizes `q` are a scenario of the set. -/
def Contains : Uncertainty → (q : Sizes) → Prop
  | .interval, q => I.Between q
  | .fractional weight budget, q => ∃ z : Job → Rat,
      (∀ j < I.jobs, 0 ≤ z j ∧ z j ≤ 1) ∧ sum (.range I.jobs) (fun j => weight j * z j) ≤ budget ∧
      ∀ r < I.rows, ∀ j < I.jobs, q r j = I.lower r j + z j * (I.upper r j - I.lower r j)
  | .binary weight budget, q => I.Between q ∧
      sum (.range I.jobs) (fun j => if ∃ r < I.rows, I.lower r j < q r j then weight j else 0) ≤ budget
  | .scenarios listed, q => q ∈ listed
  | .polytope constraints, q => I.Between q ∧
      ∀ c ∈ constraints, sum (.range I.jobs) (fun j => c.coefficient j * q 0 j) ≤ c.atMost

/-- The set whose one scenario is the prediction. -/
def prediction : Uncertainty := .scenarios [I.predicted]

def Eligible (j : Job) (i : Machine) : Prop := ∀ listed ∈ I.eligible j, i ∈ listed

/-- Every job is on a machine that exists and may run it. -/
def Feasible (A : Schedule) : Prop := ∀ j < I.jobs, A j < I.machines ∧ I.Eligible j (A j)

def jobsOn (A : Schedule) (i : Machine) : List Job := (List.range I.jobs).filter (A · == i)

def load (A : Schedule) (q : Sizes) (i : Machine) : Rat := sum (I.jobsOn A i) (q (I.row i)) / I.speed i

/-- In every scenario of `U`, the makespan of `A` is at most `c`. -/
def AtMost (U : Uncertainty) (A : Schedule) (c : Rat) : Prop :=
  ∀ q, I.Contains U q → ∀ i < I.machines, I.load A q i ≤ c

/-- The greatest makespan of `A` over `U` is exactly `c`. Some scenario reaches it, so `U` is not empty. -/
def MakespanIs (U : Uncertainty) (A : Schedule) (c : Rat) : Prop :=
  I.AtMost U A c ∧ ∃ q, I.Contains U q ∧ ∃ i < I.machines, I.load A q i = c

/-- No schedule does better over `U` than the lower end, and some schedule does as well as the upper end. -/
def OptimumIn (U : Uncertainty) (ends : Bracket) : Prop :=
  (∀ B c, I.Feasible B → I.AtMost U B c → ends.lower ≤ c) ∧ ∃ B, I.Feasible B ∧ I.AtMost U B ends.upper

/-- Over `U`, the makespan of `A` is at most `ratio` times that of any schedule, and so of the best. -/
def Within (U : Uncertainty) (A : Schedule) (ratio : Rat) : Prop :=
  ∀ B c, I.Feasible B → I.AtMost U B c → I.AtMost U A (ratio * c)

/-- The sets of which robustness speaks: the instance's own, or for `oblivious` that of each budget from 1. -/
def Faces (U : Uncertainty) : Prop :=
  match I.uncertainty with
  | some own => U = own
  | none => ∃ budget, 1 ≤ budget ∧ budget ≤ max I.jobs 1 ∧ U = .cardinality budget

def Consistent (A : Schedule) (ratio : Rat) : Prop := I.Within I.prediction A ratio

def Robust (A : Schedule) (ratio : Rat) : Prop := ∀ U, I.Faces U → I.Within U A ratio

/-- On every eligible machine, each size is within a factor `η` of its prediction. -/
def Near (q : Sizes) (η : Rat) : Prop :=
  ∀ j < I.jobs, ∀ i < I.machines, I.Eligible j i →
    q (I.row i) j ≤ η * I.predicted (I.row i) j ∧ I.predicted (I.row i) j ≤ η * q (I.row i) j

/-- **The meaning of a schedule certificate.** -/
structure Satisfies (A : Schedule) (claims : Claims) : Prop where
  feasible : I.Feasible A
  predicted : I.MakespanIs I.prediction A claims.predicted.makespan ∧ I.OptimumIn I.prediction claims.predicted.optimum
  robust : match I.uncertainty, claims.robust with
    | some U, some robust => I.MakespanIs U A robust.makespan ∧ I.OptimumIn U robust.optimum
    | none, none => True
    | _, _ => False
  consistency : 0 ≤ claims.consistency ∧ I.Consistent A claims.consistency
  robustness : 0 ≤ claims.robustness ∧ I.Robust A claims.robustness
  realised : ∀ realised ∈ claims.realised, I.MakespanIs (.scenarios [realised.sizes]) A realised.makespan ∧
    ∀ η ratio, realised.errorAndRatio = some (η, ratio) → 1 ≤ η ∧ I.Near realised.sizes η ∧
      η * η * claims.consistency ≤ ratio ∧ I.Within (.scenarios [realised.sizes]) A ratio

/-- **The meaning of an impossibility certificate** that is not randomized. -/
structure RulesOut (consistency robustness : Rat) : Prop where
  signs : 0 ≤ consistency ∧ 0 ≤ robustness
  inhabited : ∀ U, I.Faces U → ∃ q, I.Contains U q
  impossible : ¬ ∃ A, I.Feasible A ∧ I.Consistent A consistency ∧ I.Robust A robustness

end Instance

/-! ### Online lower bounds, on `m` identical machines. An input lists whole sizes, the latest job first. -/
namespace Online

inductive Knows | nothing | decreasing | total | optimum

/-- The load that a rule gives a machine. The rule sees the jobs so far, and places the latest. -/
def load {m : Nat} (rule : List Nat → Fin m) (machine : Fin m) : List Nat → Nat
  | [] => 0
  | job :: earlier => load rule machine earlier + if rule (job :: earlier) = machine then job else 0

/-- Some schedule of the jobs has a makespan of at most `c`. -/
def Packs (m : Nat) (jobs : List Nat) (c : Nat) : Prop :=
  ∃ parts : List (List Nat), parts.length = m ∧ parts.flatten.Perm jobs ∧ ∀ part ∈ parts, part.sum ≤ c

/-- The input keeps the promise to a rule that was `told` a number beforehand. -/
def Keeps (m told : Nat) (jobs : List Nat) : Knows → Prop
  | .nothing => True
  | .decreasing => jobs.Pairwise (· ≤ ·)
  | .total => jobs.sum = told
  | .optimum => Packs m jobs told ∧ ∀ c, Packs m jobs c → told ≤ c

/-- Every rule has an input on which some load is at least `ratio` times the makespan of another schedule. -/
def LowerBound (m : Nat) (knows : Knows) (ratio : Rat) : Prop :=
  0 < m ∧ ∃ told, ∀ rule : List Nat → Fin m, ∃ jobs c machine,
    jobs ≠ [] ∧ 0 ∉ jobs ∧ Keeps m told jobs knows ∧ Packs m jobs c ∧ ratio * c ≤ load rule machine jobs

end Online

end Schedcert
