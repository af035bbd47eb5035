/-! False claims are false under the specification: one for each part of it.

The instance has two machines, and jobs predicted at 4, 2 and 1, of which one may overrun, to 4, 6 and 2. The schedule
`ours` has makespans 4 and 7, and `other` has 5 and 6. The optima are 4 and 6. -/

namespace FalseClaims
open Schedcert Instance

def sizes (values : List Rat) : Sizes := fun _ j => values.getD j 0

def I : Instance where
  jobs := 3
  machines := 2
  unrelated := false
  speed _ := 1
  eligible j := if j = 0 then some [0] else none
  lower := sizes [4, 2, 1]
  predicted := sizes [4, 2, 1]
  upper := sizes [4, 6, 2]
  uncertainty := some (.cardinality 1)

def ours : Schedule := ([0, 1, 1].getD · 0)
def other : Schedule := ([0, 1, 0].getD · 0)

instance (A : Schedule) : Decidable (I.Feasible A) := by unfold Feasible Eligible; infer_instance

theorem overrun : I.Contains (.cardinality 1) (sizes [4, 6, 1]) := by
  simp only [Uncertainty.cardinality, Contains, Between]; decide +kernel

theorem predicted_atMost (A c) : I.AtMost I.prediction A c ↔ ∀ i < 2, I.load A I.predicted i ≤ c := by
  simp [AtMost, prediction, Contains]; rfl

theorem other_atMost : I.AtMost (.cardinality 1) other 6 := by
  intro q ⟨between, _⟩ i (hi : i < 2)
  have a := (between 0 (by decide) 0 (by decide)).2
  have b := (between 0 (by decide) 1 (by decide)).2
  have c := (between 0 (by decide) 2 (by decide)).2
  obtain rfl | rfl : i = 0 ∨ i = 1 := by omega
  · change (0 + q 0 0 + q 0 2) / 1 ≤ 6
    change _ ≤ (4 : Rat) at a; change _ ≤ (2 : Rat) at c; grind
  · change (0 + q 0 1) / 1 ≤ 6
    change _ ≤ (6 : Rat) at b; grind

/-- Every schedule has the second job somewhere. -/
theorem six_le {B c} (feasible : I.Feasible B) (within : I.AtMost (.cardinality 1) B c) : 6 ≤ c := by
  refine Rat.le_trans ?_ (within _ overrun (B 1) (feasible 1 (by decide)).1)
  change 6 ≤ sum ([0, 1, 2].filter (B · == B 1)) (sizes [4, 6, 1] 0) / 1
  cases first : B 0 == B 1 <;> cases last : B 2 == B 1 <;>
    simp only [List.filter, first, last, beq_self_eq_true] <;> decide +kernel

variable (claims : Claims)

theorem ineligible : ¬ I.Satisfies (fun _ => 1) claims := fun holds => absurd holds.feasible (by decide)

theorem no_such_machine : ¬ I.Satisfies ([0, 1, 2].getD · 0) claims := fun holds => absurd holds.feasible (by decide)

theorem makespan_too_low (said : claims.predicted.makespan = 3) : ¬ I.Satisfies ours claims := fun holds =>
  absurd ((predicted_atMost ..).1 (said ▸ holds.predicted.1.1)) (by decide +kernel)

theorem makespan_too_high (said : claims.predicted.makespan = 5) : ¬ I.Satisfies ours claims := fun holds => by
  obtain ⟨q, mem, reached⟩ := said ▸ holds.predicted.1.2
  cases List.mem_singleton.1 mem
  exact absurd reached (by decide +kernel)

theorem consistency_too_low (said : claims.consistency = 6 / 5) : ¬ I.Satisfies other claims := fun holds =>
  have := (said ▸ holds.consistency.2) ours 4 (by decide) ((predicted_atMost ..).2 (by decide +kernel))
  absurd ((predicted_atMost ..).1 this) (by decide +kernel)

theorem robustness_too_low (said : claims.robustness = 8 / 7) : ¬ I.Satisfies ours claims := fun holds =>
  absurd ((said ▸ holds.robustness.2) _ rfl other 6 (by decide) other_atMost _ overrun 1 (by decide)) (by decide +kernel)

theorem robust {A said} (stated : claims.robust = some said) (holds : I.Satisfies A claims) :
    I.MakespanIs (.cardinality 1) A said.makespan ∧ I.OptimumIn (.cardinality 1) said.optimum := by
  have := holds.robust
  rwa [stated] at this

theorem worst_case_too_low {ends} (said : claims.robust = some ⟨6, ends⟩) : ¬ I.Satisfies ours claims := fun holds =>
  absurd (show _ ≤ (6 : Rat) from (robust claims said holds).1.1 _ overrun 1 (by decide)) (by decide +kernel)

theorem lower_end_too_high (said : claims.robust = some ⟨7, 7, 7⟩) : ¬ I.Satisfies ours claims := fun holds =>
  absurd ((robust claims said holds).2.1 other 6 (by decide) other_atMost) (by decide +kernel)

theorem upper_end_too_low (said : claims.robust = some ⟨7, 5, 5⟩) : ¬ I.Satisfies ours claims := fun holds =>
  have ⟨_, feasible, within⟩ := (robust claims said holds).2.2
  absurd (six_le feasible within) (by decide +kernel)

theorem worst_case_left_out (said : claims.robust = none) : ¬ I.Satisfies ours claims := fun holds => by
  have := holds.robust
  rwa [said] at this

theorem error_too_low (said : claims.realised = some ⟨sizes [4, 6, 1], 7, some (2, 4)⟩) :
    ¬ I.Satisfies ours claims := fun holds =>
  have near := ((holds.realised _ said).2 2 4 rfl).2.1
  absurd (near 1 (by decide) 1 (by decide) (by simp [Eligible, I])) (by decide +kernel)

/-- `other` is 100-consistent and 1-robust. -/
theorem not_impossible : ¬ I.RulesOut 100 1 := fun holds => holds.impossible ⟨other, by decide,
  fun B c feasible within => (predicted_atMost ..).2 fun i hi => by
    have low : 4 ≤ I.load B I.predicted (B 0) := by
      change 4 ≤ sum ([0, 1, 2].filter (B · == B 0)) (sizes [4, 2, 1] 0) / 1
      cases first : B 1 == B 0 <;> cases last : B 2 == B 0 <;>
        simp only [List.filter, first, last, beq_self_eq_true] <;> decide +kernel
    have := (predicted_atMost ..).1 within _ (feasible 0 (by decide)).1
    have := (by decide +kernel : ∀ i < 2, I.load other I.predicted i ≤ 5) i hi
    grind,
  fun U (own : U = _) B c feasible within q mem i hi => by
    subst own
    have := six_le feasible within
    have := other_atMost q mem i hi
    grind⟩

/-- On one machine every rule is optimal. -/
theorem online_ratio_too_high (knows) : ¬ Online.LowerBound 1 knows 2 := by
  rintro ⟨-, told, beaten⟩
  obtain ⟨jobs, c, machine, some, positive, -, ⟨parts, count, same, within⟩, high⟩ := beaten fun _ => 0
  have load : ∀ jobs, Online.load (fun _ => 0) machine jobs ≤ jobs.sum := fun jobs => by
    induction jobs <;> grind [Online.load]
  obtain ⟨part, rfl⟩ := List.length_eq_one_iff.1 count
  have total : jobs.sum ≤ c := by simpa [← same.sum_nat] using within
  have : 0 < jobs.sum := by cases jobs <;> grind
  have : 2 * c ≤ Online.load (fun _ => 0) machine jobs := by exact_mod_cast high
  grind

end FalseClaims
