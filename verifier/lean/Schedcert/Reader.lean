import Schedcert.Json
import Schedcert.Spec
import Std.Data.HashMap

/-! From a certificate's JSON to what the specification speaks of, as docs/format.md says. It is trusted.

It reads no evidence and no names. It checks shapes and lengths, and leaves signs and ranges to the checker. -/

namespace Schedcert.Reader
open Json

abbrev Read (α : Type) := Json → Except String α

def insist (holds : Bool) (otherwise : String) : Except String Unit := unless holds do throw otherwise

/-- A list of exactly `count` items. -/
def each {α} (count : Nat) (item : Read α) : Read (Array α) := fun json => do
  let found ← json.asList item
  insist (found.size == count) s!"expected {count} entries, but found {found.size}"
  return found

/-- The same, as a function of the place. -/
def column {α} [Inhabited α] (count : Nat) (item : Read α) : Read (Nat → α) := fun json => do
  let found ← each count item json
  return fun place => found.getD place default

def whole : Read Nat := fun json => do
  let value ← json.asNumber
  insist (value.den == 1 && 0 ≤ value) "expected a whole number"
  return value.num.toNat

/-- A number for each job, or on unrelated machines a list for each job, with a number for each machine. -/
def sizes (jobs machines : Nat) (unrelated : Bool) : Read Sizes := fun json => do
  if unrelated then
    let times ← column jobs (each machines asNumber) json
    return fun machine job => (times job).getD machine 0
  else
    let size ← column jobs asNumber json
    return fun _ job => size job

def eligible : Read (Option (List Machine))
  | .null => .ok none
  | json => return some (← json.asList asIndex).toList

def constraint (jobs : Nat) : Read Constraint := fun json => do
  json.only ["jobs", "coefficients", "at_most"]
  let listed ← json.required "jobs" (asList asIndex)
  let factors ← json.required "coefficients" (each listed.size asNumber)
  let byJob := Std.HashMap.ofList (listed.zip factors).toList
  insist (byJob.size == listed.size && listed.all (· < jobs)) "a job is listed twice, or does not exist"
  return { coefficient := (byJob.getD · 0), atMost := ← json.required "at_most" asNumber }

def uncertainty (jobs machines : Nat) (unrelated : Bool) (weight : Option (Job → Rat)) :
    Read (Option Uncertainty) := fun json => do
  let its {α} (key : String) (read : Read α) := json.only ["kind", key] *> json.required key read
  let weight : Except String _ := weight.getDM (throw "the jobs have no weights")
  match ← json.required "kind" asText with
  | "interval" => json.only ["kind"]; return some .interval
  | "oblivious" => json.only ["kind"]; return none
  | "cardinality" => return some (.cardinality (← its "budget" whole))
  | "weighted-fractional" => return some (.fractional (← weight) (← its "budget" asNumber))
  | "weighted-binary" => return some (.binary (← weight) (← its "budget" asNumber))
  | "scenarios" => return some (.scenarios (← its "scenarios" (asList (sizes jobs machines unrelated))).toList)
  | "polytope" =>
    insist (!unrelated) "a polytope is not defined for unrelated machines"
    return some (.polytope (← its "constraints" (asList (constraint jobs))).toList)
  | other => throw s!"unknown kind {other}"

def problem : Read Instance := fun json => do
  json.only ["format", "machines", "jobs", "uncertainty"]
  insist ((← json.required "format" asText) == "schedcert-instance/1") "unknown format"
  let machines ← json.required "machines" pure
  machines.only ["count", "speeds", "name"]
  let jobs ← json.required "jobs" pure
  jobs.only ["name", "lower", "predicted", "upper", "weight", "eligible"]
  let m ← machines.required "count" whole
  let listed ← jobs.required "predicted" (asList (α := Json) pure)
  let (n, unrelated) := (listed.size, listed[0]? matches some (Json.list _))
  let speed ← machines.optional "speeds" (column m asNumber)
  insist (!unrelated || speed.isNone) "unrelated machines have no speeds"
  let predicted ← jobs.required "predicted" (sizes n m unrelated)
  let weight ← jobs.optional "weight" (column n asNumber)
  return {
    jobs := n, machines := m, unrelated, predicted
    speed := speed.getD fun _ => 1
    eligible := (← jobs.optional "eligible" (column n eligible)).getD fun _ => none
    lower := (← jobs.optional "lower" (sizes n m unrelated)).getD predicted
    upper := (← jobs.optional "upper" (sizes n m unrelated)).getD predicted
    uncertainty := ← json.required "uncertainty" (uncertainty n m unrelated weight) }

def bracket : Read Bracket := fun json => do
  json.only ["lower", "upper"]
  return { lower := ← json.required "lower" asNumber, upper := ← json.required "upper" asNumber }

/-- Two optional keys that come together or not at all. -/
def pair {α β} (json : Json) (left right : String) (first : Read α) (second : Read β) :
    Except String (Option (α × β)) := do
  match ← json.optional left first, ← json.optional right second with
  | some a, some b => return some (a, b)
  | none, none => return none
  | _, _ => throw s!"{left} and {right} go together"

def realised (I : Instance) : Read Realised := fun json => do
  json.only ["sizes", "makespan", "error", "ratio"]
  return {
    sizes := ← json.required "sizes" (sizes I.jobs I.machines I.unrelated)
    makespan := ← json.required "makespan" asNumber
    errorAndRatio := ← pair json "error" "ratio" asNumber asNumber }

def claims (realised : Option Realised) : Read Claims := fun json => do
  json.only
    ["predicted_makespan", "predicted_optimum", "consistency", "robust_makespan", "robust_optimum", "robustness"]
  let robust ← pair json "robust_makespan" "robust_optimum" asNumber bracket
  return {
    predicted := ⟨← json.required "predicted_makespan" asNumber, ← json.required "predicted_optimum" bracket⟩
    robust := robust.map fun (makespan, optimum) => { makespan, optimum }
    consistency := ← json.required "consistency" asNumber
    robustness := ← json.required "robustness" asNumber
    realised }

def knows : Read Online.Knows := fun json => do
  match ← json.asText with
  | "nothing" => return .nothing
  | "decreasing" => return .decreasing
  | "total" => return .total
  | "optimum" => return .optimum
  | other => throw s!"unknown promise {other}"

/-- What a file says. -/
inductive Statement where
  | schedule (I : Instance) (A : Schedule) (claims : Claims)
  | impossibility (I : Instance) (consistency robustness : Rat)
  | adversary (machines : Nat) (knows : Online.Knows) (ratio : Rat)

def statement : Read Statement := fun json => do
  insist ((← json.required "format" asText) == "schedcert/1") "unknown format"
  match ← json.required "kind" asText with
  | "schedule" =>
    json.only ["format", "kind", "instance", "schedule", "claims", "evidence", "derivation", "realised"]
    let I ← json.required "instance" problem
    let A ← json.required "schedule" (column I.jobs asIndex)
    return .schedule I A (← json.required "claims" (claims (← json.optional "realised" (realised I))))
  | "impossibility" =>
    json.only ["format", "kind", "instance", "claims", "evidence"]
    let claims ← json.required "claims" pure
    claims.only ["consistency", "robustness", "randomized"]
    insist (!(← claims.required "randomized" asFlag)) "the specification has no distributions over schedules"
    return .impossibility (← json.required "instance" problem)
      (← claims.required "consistency" asNumber) (← claims.required "robustness" asNumber)
  | "adversary" =>
    json.only ["format", "kind", "claim", "evidence"]
    let claim ← json.required "claim" pure
    claim.only ["machines", "knows", "ratio"]
    return .adversary (← claim.required "machines" asIndex) (← claim.required "knows" knows)
      (← claim.required "ratio" asNumber)
  | other => throw s!"the specification has no certificate of the kind {other}"

end Schedcert.Reader
