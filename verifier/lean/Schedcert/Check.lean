import Schedcert.Core.Optima

/-! The checker, and its theorems: whatever the hints are, claims that it accepts are true. -/

namespace Schedcert
open Instance

/-- The hints for a schedule certificate: `robust` for an instance with one set, and `ranges` for `oblivious`. -/
structure Hints where
  predicted : Evidence
  robust : Option Evidence
  ranges : List Range

def check (I : Instance) (A : Schedule) (claims : Claims) (hints : Hints) : Bool :=
  I.wellFormed && I.feasible A && 0 ≤ claims.consistency && 0 ≤ claims.robustness &&
  I.confirms I.prediction A claims.predicted claims.consistency hints.predicted &&
  claims.realised.all (I.confirmsRealised A claims.consistency) &&
  match I.uncertainty, claims.robust with
  | some U, some robust => hints.robust.any (I.confirms U A robust claims.robustness)
  | none, none => I.everyBudget A claims.robustness 1 hints.ranges
  | _, _ => false

/-- **If the checker accepts a schedule certificate, its claims hold.** -/
theorem check_sound {I : Instance} {A : Schedule} {claims : Claims} {hints : Hints}
    (h : check I A claims hints = true) :
    I.Satisfies A claims := by
  simp only [check, Bool.and_eq_true, decide_eq_true_eq, and_assoc] at h
  obtain ⟨formed, feasible, consistency, robustness, predicted, realised, robust⟩ := h
  have feasible := feasible_sound feasible
  have predicted := confirms_sound predicted formed feasible consistency
  have realised (claim) (m : claim ∈ claims.realised) :=
    confirmsRealised_sound ((Option.all_eq_true _ _).1 realised claim m) formed feasible predicted.2
  split at robust
  next U claim own stated =>
    obtain ⟨_, _, robust⟩ := (Option.any_eq_true _ _).1 robust
    have robust := confirms_sound robust formed feasible robustness
    exact ⟨feasible, predicted.1, by simpa only [own, stated] using robust.1, ⟨consistency, predicted.2⟩,
      ⟨robustness, by simpa [Robust, Faces, own] using robust.2⟩, realised⟩
  next oblivious absent =>
    refine ⟨feasible, predicted.1, by simp only [oblivious, absent], ⟨consistency, predicted.2⟩,
      ⟨robustness, fun U faces => ?_⟩, realised⟩
    simp only [Faces, oblivious] at faces
    obtain ⟨k, low, high, rfl⟩ := faces
    exact everyBudget_sound robust formed robustness low high
  next => contradiction

/-- A hint: the witness's makespan is at most `upper`, which bounds an optimum. `budget` is for `oblivious`. -/
structure Upper where
  upper : Rat
  witness : Witness
  budget : Nat

/-- The hints for an impossibility certificate. `point` shows that the set is not empty.
The proof's demands are the predicted one, and then the robust ones. -/
structure Refutation where
  predicted : Upper
  robust : List Upper
  point : Scenario
  proof : Proof

def checkImpossible (I : Instance) (consistency robustness : Rat) (hints : Refutation) : Bool :=
  let set (u : Upper) := I.uncertainty.getD (.cardinality u.budget)
  I.wellFormed && I.wellFormedSet I.prediction && 0 ≤ consistency && 0 ≤ robustness &&
  I.uncertainty.all (fun U => I.wellFormedSet U && (I.sizes U hints.point).isSome) &&
  I.witnesses I.prediction hints.predicted.upper hints.predicted.witness &&
  hints.robust.all (fun u => 1 ≤ u.budget && u.budget ≤ max I.jobs 1 && I.witnesses (set u) u.upper u.witness) &&
  I.refutes (⟨I.prediction, consistency * hints.predicted.upper, false⟩ ::
    hints.robust.map fun u => ⟨set u, robustness * u.upper, false⟩) hints.proof

/-- If the set were empty, no jobs at all would fit below 0. -/
theorem inhabited_of_covers {I : Instance} {U s} (v : I.Valid U) (covers : I.Covers U s) : ∃ q, I.Contains U q :=
  Classical.byContradiction fun empty => Rat.lt_irrefl <|
    (covers _ (row_lt v.machines)).2 ⟨0, true⟩ [] ⟨by simp, by simp, fun q m => (empty ⟨q, m⟩).elim⟩

/-- **If the checker accepts an impossibility certificate, no schedule is within both ratios.** -/
theorem checkImpossible_sound {I : Instance} {consistency robustness : Rat} {hints : Refutation}
    (h : checkImpossible I consistency robustness hints = true) : I.RulesOut consistency robustness := by
  simp only [checkImpossible, Bool.and_eq_true, decide_eq_true_eq, and_assoc, List.all_eq_true, Option.all_eq_true] at h
  obtain ⟨formed, prediction, sign, sign', own, predicted, robust, refuted⟩ := h
  have prediction := valid formed prediction
  have sets (U) (faces : I.Faces U) : I.Valid U ∧ ∃ q, I.Contains U q := by
    unfold Faces at faces
    split at faces
    next e =>
      have v := valid formed (own _ e).1
      obtain ⟨s, point⟩ := Option.isSome_iff_exists.1 (own _ e).2
      exact faces ▸ ⟨v, inhabited_of_covers v (sizes_covers v point)⟩
    next =>
      obtain ⟨k, _, _, rfl⟩ := faces
      exact ⟨valid_cardinality formed k, _, contains_lower formed k⟩
  have faces (u) (m : u ∈ hints.robust) : I.Faces (I.uncertainty.getD (.cardinality u.budget)) := by
    unfold Faces
    cases I.uncertainty
    · exact ⟨_, (robust u m).1, (robust u m).2.1, rfl⟩
    · rfl
  refine ⟨⟨sign, sign'⟩, fun U faces => (sets U faces).2,
    fun ⟨A, feasible, consistent, strong⟩ => refutes_sound refuted ?_ feasible ?_⟩ <;>
    rw [List.forall_mem_cons, List.forall_mem_map]
  · exact ⟨prediction, fun u m => (sets _ (faces u m)).1⟩
  · have ⟨fits, most⟩ := witnesses_sound predicted prediction
    refine ⟨consistent _ _ fits most, fun u m => ?_⟩
    have ⟨fits, most⟩ := witnesses_sound (robust u m).2.2 (sets _ (faces u m)).1
    exact strong _ (faces u m) _ _ fits most

end Schedcert
