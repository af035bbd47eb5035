/-! Runs the specification's own definitions. Each line of the input has an instance, and `points`: scenarios to try,
some of them outside the set. It prints the predicted optimum, and the robust one for each set. -/

open Schedcert Schedcert.Json

def ifTrue (p : Prop) [Decidable p] : Option (PLift p) := if holds : p then some ⟨holds⟩ else none

def tryWitness {α : Type} {P : α → Prop} [DecidablePred P] (a : α) : Option (PLift (∃ x, P x)) :=
  (ifTrue (P a)).map fun holds => ⟨a, holds.down⟩

/-- The points that the specification puts in the set, each with the proof. -/
def inside (I : Instance) (points : List Sizes) : (U : Uncertainty) → List { q // I.Contains U q }
  | .scenarios listed => listed.attach
  | .interval | .binary _ _ | .polytope _ => points.filterMap fun q =>
    Option.map (fun holds : PLift _ => ⟨q, holds.down⟩) (by simp only [Instance.Contains, Instance.Between]; exact ifTrue _)
  | .fractional _ _ => points.filterMap fun q =>
    let z j := ((List.range I.rows).map fun r => (q r j - I.lower r j) / (I.upper r j - I.lower r j)).foldl max 0
    Option.map (fun holds : PLift _ => ⟨q, holds.down⟩) (by simp only [Instance.Contains]; exact tryWitness z)

instance (I : Instance) (A : Schedule) : Decidable (I.Feasible A) := by
  unfold Instance.Feasible Instance.Eligible; infer_instance

def optimum (I : Instance) (points : List Sizes) (U : Uncertainty) : Option Rat := Id.run do
  let scenarios := (inside I points U).map (·.val)
  let mut known : Std.HashMap (Machine × List Job) Rat := {}
  let mut best := none
  for code in [0:I.machines ^ I.jobs] do
    let A : Schedule := fun j => code / I.machines ^ j % I.machines
    if I.Feasible A then
      let mut makespan := 0
      for i in [0:I.machines] do
        let key := (i, I.jobsOn A i)
        unless known.contains key do known := known.insert key ((scenarios.map (I.load A · i)).foldl max 0)
        makespan := max makespan known[key]!
      best := some (min makespan (best.getD makespan))
  return best

def main (files : List String) : IO Unit := do
  for line in ← IO.FS.lines files.head! do
    let json ← IO.ofExcept (Json.parse line.toUTF8)
    let I ← IO.ofExcept (json.required "instance" Reader.problem)
    let points ← IO.ofExcept (json.required "points" (asList (Reader.sizes I.jobs I.machines I.unrelated)))
    let sets := I.uncertainty.elim ((List.range' 1 I.jobs).map .cardinality) ([·])
    IO.println (" ".intercalate ((I.prediction :: sets).map fun U => toString (optimum I points.toList U).get!))
