import Schedcert.Core.Loads

/-! Exact makespans, brackets on optima, and ratios: over one set, over every budget, and under the realised sizes. -/

namespace Schedcert

/-- A hint: no schedule has a makespan below `bound`. A bound of at most 0 needs no proof. -/
structure LowerBound where
  bound : Rat
  proof : Option Proof

/-- A hint: a schedule, and a dual for each of its machines. -/
structure Witness where
  schedule : Schedule
  duals : Machine → Dual

/-- The hints for what a certificate says of one set. Without a witness, its own schedule reaches the upper end. -/
structure Evidence where
  duals : Machine → Dual
  worst : List Scenario
  witness : Option Witness
  lower : LowerBound

/-- The hints for a range of budgets, which ends at `last`. -/
structure Range where
  last : Nat
  duals : Machine → Dual
  lower : LowerBound

namespace Instance
variable (I : Instance)

def atLeast (U : Uncertainty) (lower : LowerBound) : Bool :=
  lower.bound ≤ 0 || lower.proof.any (I.refutes [⟨U, lower.bound, true⟩])

def witnesses (U : Uncertainty) (c : Rat) (w : Witness) : Bool :=
  I.feasible w.schedule && I.atMost U w.schedule c w.duals

def confirms (U : Uncertainty) (A : Schedule) (claim : Exact) (ratio : Rat) (e : Evidence) : Bool :=
  I.wellFormedSet U && claim.optimum.lower ≤ e.lower.bound && claim.makespan ≤ ratio * e.lower.bound &&
  I.atMost U A claim.makespan e.duals && I.reaches U A claim.makespan e.worst &&
  e.witness.elim (claim.makespan ≤ claim.optimum.upper) (I.witnesses U claim.optimum.upper) && I.atLeast U e.lower

/-- Makespans and optima grow with the budget.
So a range needs the optimum at its first, and the makespan at its last. -/
def everyBudget (A : Schedule) (ratio : Rat) : (first : Nat) → List Range → Bool
  | first, [] => max I.jobs 1 < first
  | first, range :: ranges =>
    I.atMost (.cardinality range.last) A (ratio * range.lower.bound) range.duals &&
    I.atLeast (.cardinality first) range.lower && everyBudget A ratio (range.last + 1) ranges

def near (q : Sizes) (η : Rat) : Bool :=
  every I.rows fun r => every I.jobs fun j =>
    I.unrelated && !I.eligibleFor j r || q r j ≤ η * I.predicted r j && I.predicted r j ≤ η * q r j

def confirmsRealised (A : Schedule) (consistency : Rat) (claim : Realised) : Bool :=
  let U := Uncertainty.scenarios [claim.sizes]
  I.wellFormedSet U && I.atMost U A claim.makespan (fun _ => .none) &&
  I.reaches U A claim.makespan [.mixture [(0, 1)]] &&
  claim.errorAndRatio.all fun (η, ratio) => 1 ≤ η && I.near claim.sizes η && η * η * consistency ≤ ratio

variable {I} {U : Uncertainty} {A B : Schedule} {c ratio : Rat}

theorem AtMost.mono {c'} (h : I.AtMost U A c) (le : c ≤ c') : I.AtMost U A c' :=
  fun q m i hi => Rat.le_trans (h q m i hi) le

theorem AtMost.nonneg {q} (h : I.AtMost U A c) (v : I.Valid U) (m : I.Contains U q) : 0 ≤ c := by
  refine Rat.le_trans (Rat.le_of_mul_le_mul_right ?_ (v.speed 0 v.machines)) (h q m 0 v.machines)
  rw [v.load_mul v.machines, Rat.zero_mul]
  exact sum_nonneg fun j mj => v.nonneg m _ (row_lt v.machines) j (mem_jobsOn.1 mj).1

theorem atLeast_sound {lower q} (h : I.atLeast U lower = true) (v : I.Valid U) (m : I.Contains U q)
    (feasible : I.Feasible B) (most : I.AtMost U B c) : lower.bound ≤ c := by
  simp only [atLeast, Bool.or_eq_true, decide_eq_true_eq, Option.any_eq_true] at h
  obtain small | ⟨_, _, h⟩ := h
  · exact Rat.le_trans small (most.nonneg v m)
  refine Rat.not_lt.1 fun below => refutes_sound h (by simpa) feasible (List.forall_mem_singleton.2 fun q m i hi => ?_)
  exact Limit.Allows.mono (L := ⟨lower.bound, true⟩) below (most q m i hi)

theorem witnesses_sound {w} (h : I.witnesses U c w = true) (v : I.Valid U) :
    I.Feasible w.schedule ∧ I.AtMost U w.schedule c :=
  have h := Bool.and_eq_true _ _ ▸ h
  ⟨feasible_sound h.1, atMost_sound h.2 v⟩

theorem makespanIs {duals worst} (above : I.atMost U A c duals = true) (below : I.reaches U A c worst = true)
    (v : I.Valid U) : I.MakespanIs U A c :=
  have ⟨q, m, i, hi, high⟩ := reaches_sound below v
  ⟨atMost_sound above v, q, m, i, hi, Rat.le_antisymm (atMost_sound above v q m i hi) high⟩

theorem confirms_sound {claim e} (h : I.confirms U A claim ratio e = true) (formed : I.wellFormed = true)
    (feasible : I.Feasible A) (sign : 0 ≤ ratio) :
    (I.MakespanIs U A claim.makespan ∧ I.OptimumIn U claim.optimum) ∧ I.Within U A ratio := by
  simp only [confirms, Bool.and_eq_true, decide_eq_true_eq, and_assoc] at h
  obtain ⟨set, low, within, above, below, witness, lower⟩ := h
  have v := valid formed set
  have exact := makespanIs above below v
  have ⟨_, m, _⟩ := exact.2
  refine ⟨⟨exact, fun B c fits most => Rat.le_trans low (atLeast_sound lower v m fits most), ?_⟩,
    fun B c fits most => ?_⟩
  · cases given : e.witness <;> rw [given] at witness
    · exact ⟨A, feasible, exact.1.mono (of_decide_eq_true witness)⟩
    · exact ⟨_, witnesses_sound witness v⟩
  · exact exact.1.mono (Rat.le_trans within (Rat.mul_le_mul_of_nonneg_left (atLeast_sound lower v m fits most) sign))

theorem valid_cardinality (formed : I.wellFormed = true) (k : Nat) : I.Valid (.cardinality k) :=
  valid formed (by simp +decide [wellFormedSet, Uncertainty.cardinality, Rat.natCast_nonneg])

theorem contains_lower (formed : I.wellFormed = true) (k : Nat) : I.Contains (.cardinality k) I.lower :=
  ⟨fun r hr j hj => ⟨Rat.le_refl, ((valid_cardinality formed k).sizes r hr j hj).2⟩,
    by simp [Rat.lt_irrefl, Rat.natCast_nonneg]⟩

theorem AtMost.smaller {k k' : Nat} (h : I.AtMost (.cardinality k) A c) (le : k' ≤ k) :
    I.AtMost (.cardinality k') A c :=
  fun q m => h q ⟨m.1, Rat.le_trans m.2 (Rat.natCast_le_natCast.2 le)⟩

theorem everyBudget_sound {first ranges k} (h : I.everyBudget A ratio first ranges = true)
    (formed : I.wellFormed = true) (sign : 0 ≤ ratio) (low : first ≤ k) (high : k ≤ max I.jobs 1) :
    I.Within (.cardinality k) A ratio := by
  induction ranges generalizing first with
  | nil => have := of_decide_eq_true h; omega
  | cons range ranges ih =>
    simp only [everyBudget, Bool.and_eq_true] at h
    by_cases later : range.last < k
    · exact ih h.2 later
    intro B c fits most
    have bound := atLeast_sound h.1.2 (valid_cardinality formed _) (contains_lower formed _) fits (most.smaller low)
    exact ((atMost_sound h.1.1 (valid_cardinality formed _)).smaller (by omega)).mono
      (Rat.mul_le_mul_of_nonneg_left bound sign)

theorem near_sound {q η} (h : I.near q η = true) : I.Near q η := fun j hj i hi eligible => by
  have := every_iff.1 (every_iff.1 h _ (row_lt hi)) j hj
  cases unrelated : I.unrelated <;> simpa [row, unrelated, eligibleFor_iff.2 eligible] using this

/-- Sizes that are at most `η` times as long give a makespan at most `η` times as long. -/
theorem AtMost.scaled {p q η} (h : I.AtMost (.scenarios [p]) A c) (v : I.Valid U) (feasible : I.Feasible A)
    (sign : 0 ≤ η) (le : ∀ j < I.jobs, ∀ i < I.machines, I.Eligible j i → q (I.row i) j ≤ η * p (I.row i) j) :
    I.AtMost (.scenarios [q]) A (η * c) := by
  intro s m i hi
  cases List.mem_singleton.1 m
  refine Rat.le_trans (Rat.le_of_mul_le_mul_right ?_ (v.speed i hi))
    (Rat.mul_le_mul_of_nonneg_left (h p (.head _) i hi) sign)
  rw [Rat.mul_assoc, v.load_mul hi, v.load_mul hi, ← mul_sum]
  exact sum_le_sum fun j m => have ⟨hj, here⟩ := mem_jobsOn.1 m; le j hj i hi (here ▸ (feasible j hj).2)

theorem confirmsRealised_sound {consistency claim} (h : I.confirmsRealised A consistency claim = true)
    (formed : I.wellFormed = true) (feasible : I.Feasible A) (consistent : I.Consistent A consistency) :
    I.MakespanIs (.scenarios [claim.sizes]) A claim.makespan ∧ ∀ η ratio, claim.errorAndRatio = some (η, ratio) →
      1 ≤ η ∧ I.Near claim.sizes η ∧ η * η * consistency ≤ ratio ∧ I.Within (.scenarios [claim.sizes]) A ratio := by
  simp only [confirmsRealised, Bool.and_eq_true, and_assoc] at h
  obtain ⟨set, above, below, error⟩ := h
  have v := valid formed set
  refine ⟨makespanIs above below v, fun η ratio e => ?_⟩
  simp only [e, Option.all_some, Bool.and_eq_true, decide_eq_true_eq, and_assoc] at error
  obtain ⟨one, near, enough⟩ := error
  have near := near_sound near
  have sign : 0 ≤ η := Rat.le_trans (by decide) one
  refine ⟨one, near, enough, fun B c fits most => ?_⟩
  have predicted := consistent B _ fits (most.scaled v fits sign fun j hj i hi e => (near j hj i hi e).2)
  refine (AtMost.scaled predicted v feasible sign fun j hj i hi e => (near j hj i hi e).1).mono ?_
  have := Rat.mul_le_mul_of_nonneg_right enough (most.nonneg v (.head _))
  grind only

end Instance
end Schedcert
