import Schedcert.Core.Sums

/-! Limits on a load, and the passage to whole numbers.

Sizes are rounded down, so any unit is sound. One in which all sizes are whole loses nothing. -/

namespace Schedcert

/-- A load must be below `value`, or with `strict` off, at most `value`. -/
structure Limit where
  value : Rat
  strict : Bool

namespace Limit
variable {L : Limit} {x y c : Rat}

def Allows (L : Limit) (x : Rat) : Prop := if L.strict then x < L.value else x ≤ L.value

def times (L : Limit) (c : Rat) : Limit := ⟨L.value * c, L.strict⟩

def less (L : Limit) (c : Rat) : Limit := ⟨L.value - c, L.strict⟩

/-- The least whole number from 0 that is not allowed. -/
def ceiling (L : Limit) : Nat := (if L.strict then L.value.ceil else L.value.floor + 1).toNat

theorem Allows.mono (h : L.Allows x) (le : y ≤ x) : L.Allows y := by
  unfold Allows at *; grind only

theorem Allows.times (h : L.Allows x) (pos : 0 < c) : (L.times c).Allows (x * c) := by
  unfold Allows Limit.times at *
  split at h <;> simp only [*, if_true]
  · exact Rat.mul_lt_mul_of_pos_right h pos
  · exact Rat.mul_le_mul_of_nonneg_right h (Rat.le_of_lt pos)

theorem Allows.less (h : L.Allows x) (le : y + c ≤ x) : (L.less c).Allows y := by
  unfold Allows Limit.less at *; grind only

theorem Allows.below (h : L.Allows x) : x < L.ceiling := by
  have cast (k : Int) : (k : Rat) ≤ (k.toNat : Nat) := Rat.intCast_le_intCast.2 (Int.self_le_toNat k)
  have := cast L.value.ceil
  have := cast (L.value.floor + 1)
  have := L.value.le_ceil
  have := L.value.lt_floor_add_one
  unfold Allows ceiling at *
  split at h <;> simp only [*, if_true, Bool.false_eq_true, if_false] <;> grind only

theorem Allows.lt_ceiling {k : Nat} (h : L.Allows k) : k < L.ceiling := Rat.natCast_lt_natCast.1 h.below

end Limit

/-- `x * unit`, rounded down. -/
@[inline] def down (unit : Nat) (x : Rat) : Nat := x.num.toNat * unit / x.den

/-- `x`, rounded up. -/
def up (x : Rat) : Nat := x.ceil.toNat

theorem le_up (x : Rat) : x ≤ up x :=
  Rat.le_trans Rat.le_ceil (Rat.intCast_le_intCast.2 (Int.self_le_toNat _))

theorem mul_den (x : Rat) : x * x.den = x.num := by
  have := Rat.div_mul_cancel (a := x.num) (b := x.den) (by simp [x.den_nz])
  rwa [← Rat.mkRat_eq_div, Rat.mkRat_self] at this

theorem mul_den_of_nonneg {x : Rat} (h : 0 ≤ x) : x * x.den = x.num.toNat := by
  rw [mul_den, ← Rat.intCast_natCast, Int.toNat_of_nonneg (Rat.num_nonneg.2 h)]

theorem le_down_iff {unit k : Nat} {x : Rat} (h : 0 ≤ x) : k ≤ down unit x ↔ k ≤ x * unit := by
  have pos : (0 : Rat) < x.den := Rat.natCast_pos.2 x.den_pos
  rw [down, Nat.le_div_iff_mul_le x.den_pos, ← Rat.natCast_le_natCast, Rat.natCast_mul, Rat.natCast_mul,
    ← mul_den_of_nonneg h, show x * x.den * unit = x * unit * x.den by grind only]
  exact ⟨fun h => Rat.le_of_mul_le_mul_right h pos, fun h => Rat.mul_le_mul_of_nonneg_right h (Rat.le_of_lt pos)⟩

theorem down_le (unit : Nat) {x : Rat} (h : 0 ≤ x) : down unit x ≤ x * unit := (le_down_iff h).1 (Nat.le_refl _)

theorem down_mono (unit : Nat) {x y : Rat} (h : 0 ≤ x) (le : x ≤ y) : down unit x ≤ down unit y :=
  (le_down_iff (Rat.le_trans h le)).2 <|
    Rat.le_trans (down_le unit h) (Rat.mul_le_mul_of_nonneg_right le Rat.natCast_nonneg)

theorem cast_sub {a b : Nat} (h : b ≤ a) : ((a - b : Nat) : Rat) = a - b := by
  obtain ⟨c, rfl⟩ := Nat.exists_eq_add_of_le h
  simp only [Nat.add_sub_cancel_left, Rat.natCast_add]; grind only

theorem cast_monus (a b : Nat) : ((a - b : Nat) : Rat) = max ((a : Rat) - b) 0 := by
  rcases Nat.le_total b a with h | h <;> have := Rat.natCast_le_natCast.2 h
  · rw [cast_sub h]; grind
  · rw [Nat.sub_eq_zero_of_le h]; grind

/-- Sizes that a limit allows are within it when they are rounded down. -/
theorem Limit.Allows.rounded {L : Limit} {jobs : List Job} {size : Job → Rat} {unit : Nat}
    (h : L.Allows (sum jobs size)) (pos : 0 < unit) (nonneg : ∀ j ∈ jobs, 0 ≤ size j) :
    total jobs (fun j => down unit (size j)) < (L.times unit).ceiling := by
  refine ((h.times (Rat.natCast_pos.2 pos)).mono ?_).lt_ceiling
  rw [cast_total, ← sum_mul]
  exact sum_le_sum fun j m => down_le unit (nonneg j m)

end Schedcert
