import Std.Data.HashMap
import Schedcert.Check
import Schedcert.Json

/-! The hints, from the JSON that `elaborate.py` writes. Nothing here is trusted: the theorems hold for all hints. -/

namespace Schedcert.HintReader
open Json

abbrev Read (α : Type) := Json → Except String α

def listOf {α} (item : Read α) : Read (List α) := fun json => Array.toList <$> asList item json

def pairOf {α β} (first : Read α) (second : Read β) : Read (α × β)
  | .list #[a, b] => return (← first a, ← second b)
  | _ => .error "expected a pair"

/-- A function from indices: a list, the `entries` of a sparse list, or one value for all. -/
def column {α} (absent : α) (item : Read α) : Read (Nat → α)
  | json@(.list _) => do
    let values ← asList item json
    return (values.getD · absent)
  | json@(.object _) => do
    let entries := Std.HashMap.ofList (← json.required "entries" (listOf (pairOf asIndex item)))
    return (entries.getD · absent)
  | json => return Function.const _ (← item json)

def wholes := column 0 asIndex
def numbers := column 0 asNumber

/-- A row for each machine, or one for all. -/
def rows : Read (Nat → Job → Nat) := column (fun _ => 0) wholes

def scenario : Read Scenario := fun json => do
  match ← json.optional "mixture" (listOf (pairOf asIndex asNumber)) with
  | some shares => return .mixture shares
  | none => .overruns <$> json.required "overruns" numbers

def grid : Read Grid := fun json => return ⟨← json.required "unit" asNumber, ← json.required "scale" asNumber⟩

def ownTest : Read TestHint := fun json => do
  let whole key := json.required key asIndex
  match ← json.required "test" asText with
  | "fixed" => return .fixed (← scenario json) (← whole "unit")
  | "thresholds" => return .budget (← grid json) (.thresholds (← whole "heaviest"))
  | "linear" =>
    return .budget (← grid json)
      (.linear (← whole "heaviest") (← json.required "sizes" rows) (← whole "step") (← whole "c"))
  | "greedy" => return .budget (← grid json) (.greedy (← json.required "ranks" rows))
  | "tight" => return .tight (← whole "unit") none
  | "shares" => return .tight (← whole "unit") (some ((← json.required "sizes" rows) 0, ← whole "c"))
  | name => throw s!"there is no test {name}"

def inside : Read (TestHint → TestHint) := fun json =>
  return .inside (← json.required "lower" numbers) (← json.required "upper" numbers) (← json.required "weight" numbers)

def coverStep : Read CoverStep
  | .list #[one, other] => return .pair (← asIndex one) (← asIndex other)
  | json@(.object _) => .tally <$> json.required "tally" wholes
  | json => .choose <$> asIndex json

def cover : Read Cover := fun json => do
  let sets ← json.required "sets" (asList (pairOf asIndex (listOf asIndex)))
  let places := Std.HashMap.ofList (sets.toList.map fun (g, set) => (g, set.mergeSort)).zipIdx
  return ⟨sets, fun g set => places.getD (g, set.mergeSort) 0, ← json.required "steps" (listOf coverStep)⟩

/-- By default the wanted jobs are those with a weight, and each machine stands for itself. -/
def leaf : Read Tree := fun json => do
  let weight ← json.required "weights" wholes
  let wanted := (← json.optional "wanted" wholes).getD weight
  let group := (← json.optional "groups" wholes).getD id
  let weighing : Weighing :=
    ⟨(wanted · != 0), weight, ← json.required "most" wholes, group, ← json.required "tests" wholes⟩
  return (← json.optional "cover" cover).elim (.weights weighing) (.cover weighing)

/-- The nodes come in preorder, and a split is a job and a machine. -/
def tree : Read Tree := fun json => do
  let trees ← (← asList pure json).foldrM (init := []) fun node later => do
    match node, later with
    | .list #[job, machine], on :: off :: later => return .split (← asIndex job) (← asIndex machine) on off :: later
    | _, _ => return (← leaf node) :: later
  trees.head?.getDM (throw "a proof needs a step")

def proof : Read Proof := fun json => do
  let wrap := (← json.optional "inside" inside).getD id
  return ⟨← json.required "tests" (asList (pairOf asIndex (wrap <$> ownTest ·))),
    ← json.required "fitting" (listOf asIndex), ← json.required "kinds" wholes, ← json.required "tree" tree⟩

def lowerBound : Read LowerBound := fun json => return ⟨← json.required "bound" asNumber, ← json.optional "proof" proof⟩

/-- One grid for all machines' knapsacks, or a price or the rows' multipliers for each. -/
def duals : Read (Machine → Dual) := fun json => do
  if let some found ← json.optional "knapsack" grid then return fun _ => .knapsack found
  if let some found ← json.optional "prices" numbers then return fun i => .price (found i)
  if let some found ← json.optional "rows" (column (fun _ => 0) numbers) then return fun i => .rows (found i)
  return fun _ => .none

def witness : Read Witness := fun json => return ⟨← json.required "schedule" wholes, ← duals json⟩

def evidence : Read Evidence := fun json =>
  return ⟨← duals json, ← json.required "worst" (listOf scenario), ← json.optional "witness" witness, ← lowerBound json⟩

def range : Read Range := fun json => return ⟨← json.required "last" asIndex, ← duals json, ← lowerBound json⟩

def upper : Read Upper := fun json =>
  return ⟨← json.required "upper" asNumber, ← witness json, (← json.optional "budget" asIndex).getD 1⟩

end HintReader
open HintReader

def readHints : Read Hints := fun json =>
  return ⟨← json.required "predicted" evidence, ← json.optional "robust" evidence,
    (← json.optional "ranges" (listOf range)).getD []⟩

def readRefutation : Read Refutation := fun json =>
  return ⟨← json.required "predicted" upper, ← json.required "robust" (listOf upper), ← json.required "point" scenario,
    ← json.required "proof" proof⟩

end Schedcert
