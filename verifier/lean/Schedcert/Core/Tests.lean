import Schedcert.Core.Scenarios
import Schedcert.Core.Budgets
import Schedcert.Core.Tight

/-! The tests that hints can name. -/

namespace Schedcert

inductive TestHint where
  | fixed (scenario : Scenario) (unit : Nat)
  | budget (grid : Grid) (test : BudgetTest)
  | tight (unit : Nat) (linear : Option ((Job → Nat) × Nat))
  /-- A test about a fractional budget of 1 that lies inside the polytope. -/
  | inside (lower upper weight : Job → Rat) (test : TestHint)

namespace Instance

def narrowed (I : Instance) (lower upper : Job → Rat) : Instance :=
  { I with lower := fun _ => lower, predicted := fun _ => lower, upper := fun _ => upper }

/-- Weak duality, with a constraint's slack as the price, shows that the budget cannot break it. -/
def encloses (I : Instance) (constraints : List Constraint) (lower upper weight : Job → Rat) : Bool :=
  every I.jobs (fun j => I.lower 0 j ≤ lower j && upper j ≤ I.upper 0 j) && constraints.all fun c =>
    let slack := c.atMost - sum (.range I.jobs) fun j => c.coefficient j * lower j
    0 ≤ slack && (dualBound (.range I.jobs) (fun j => c.coefficient j * (upper j - lower j)) weight 1 slack ≤ slack ||
      dualBound (.range I.jobs) (fun j => c.coefficient j * (upper j - lower j)) weight 1 0 ≤ slack)

/-- The test, if the hint suits the set. -/
def test (I : Instance) (U : Uncertainty) : TestHint → Option Test
  | .fixed scenario unit => (I.sizes U scenario).bind (I.fixedTest · unit)
  | .budget grid hint => U.budget.bind (I.budgetTest · grid hint)
  | .tight unit linear => match U with
    | .polytope constraints => I.tightTest constraints unit linear
    | _ => none
  | .inside lower upper weight hint => match U with
    | .polytope constraints =>
      let inner := I.narrowed lower upper
      if inner.wellFormed && inner.wellFormedSet (.fractional weight 1) && I.encloses constraints lower upper weight
      then inner.test (.fractional weight 1) hint else none
    | _ => none

variable {I : Instance} {U : Uncertainty}

theorem encloses_sound {constraints lower upper weight q} (v : I.Valid (.polytope constraints))
    (inner : (I.narrowed lower upper).Valid (.fractional weight 1))
    (h : I.encloses constraints lower upper weight = true)
    (m : (I.narrowed lower upper).Contains (.fractional weight 1) q) : I.Contains (.polytope constraints) q := by
  have one : I.rows = 1 := if_neg (by simpa [wellFormedSet] using v.set)
  have first : 0 < I.rows := by omega
  simp only [encloses, Bool.and_eq_true, Bool.or_eq_true, every_iff, List.all_eq_true, decide_eq_true_eq] at h
  obtain ⟨z, shares, paid, e⟩ := m
  replace e (j hj) : q 0 j = lower j + z j * (upper j - lower j) := e 0 first j hj
  refine ⟨fun r hr j hj => ?_, fun c m => ?_⟩
  · obtain rfl : r = 0 := by omega
    have between := inner.between shares 0 first j hj
    rw [e j hj]
    exact ⟨Rat.le_trans (h.1 j hj).1 between.1, Rat.le_trans between.2 (h.1 j hj).2⟩
  · rw [sum_congr (g := fun j => z j * (c.coefficient j * (upper j - lower j)) + c.coefficient j * lower j)
      fun j m => by rw [e j (List.mem_range.1 m)]; grind only, sum_add, Rat.add_le_iff_le_sub]
    have shares (j) (m : j ∈ List.range I.jobs) := shares j (List.mem_range.1 m)
    exact (h.2 c m).2.elim (Rat.le_trans (le_dualBound (h.2 c m).1 shares paid))
      (Rat.le_trans (le_dualBound Rat.le_refl shares paid))

theorem test_sound {hint test} (v : I.Valid U) (h : I.test U hint = some test) : I.Sound U test := by
  induction hint generalizing I U with
  | fixed =>
    obtain ⟨s, e, h⟩ := Option.bind_eq_some_iff.1 h
    exact fixedTest_sound (sizes_covers v e) h
  | budget =>
    obtain ⟨b, e, made⟩ := Option.bind_eq_some_iff.1 h
    cases Uncertainty.eq_set e
    exact budgetTest_sound v made
  | tight => cases U <;> first | exact tightTest_sound v h | contradiction
  | inside lower upper weight hint ih =>
    cases U <;> simp only [Instance.test, reduceCtorEq, Option.ite_none_right_eq_some, Bool.and_eq_true] at h
    have inner := valid h.1.1.1 h.1.1.2
    exact fun r hr L q set yes sub fits => ih inner h.2 r hr L q set yes sub
      ⟨fits.once, fits.known, fun s m => fits.allows s (encloses_sound v inner h.1.2 m)⟩

end Instance
end Schedcert
