import Schedcert.Core.Memo

/-! Lists of undominated pairs of size and weight (Nemhauser and Ullmann).

A list is only ever an upper bound: some pair in it is as small and as heavy as any choice that matters. -/

namespace Schedcert

/-- The pairs lie in two arrays, so that a pair needs no allocation. -/
structure Frontier where
  sizes : Array Nat
  weights : Array Nat
  paired : weights.size = sizes.size

namespace Frontier
variable (F : Frontier)

@[inline] def count : Nat := F.sizes.size
@[inline] def size (k : Nat) : Nat := F.sizes.getD k 0
@[inline] def weight (k : Nat) : Nat := F.weights.getD k 0

/-- Some pair, from place `first` on, is this small and this heavy. -/
def Reaches (size weight : Nat) (first := 0) : Prop :=
  ∃ k, first ≤ k ∧ k < F.count ∧ F.size k ≤ size ∧ weight ≤ F.weight k

def empty (capacity : Nat) : Frontier := ⟨.emptyWithCapacity capacity, .emptyWithCapacity capacity, rfl⟩

@[inline] def push (size weight : Nat) : Frontier := ⟨F.sizes.push size, F.weights.push weight, by simp [F.paired]⟩

/-- Add a pair, unless the last one dominates it or it is not worth keeping. -/
@[inline] def offer (keep : Nat → Nat → Bool) (size weight : Nat) : Frontier :=
  if 0 < F.count ∧ weight ≤ F.weight (F.count - 1) ∧ F.size (F.count - 1) ≤ size then F
  else if keep size weight then F.push size weight else F

/-- Merge the pairs of `skip` from place `i`, and those of `take` from place `j` with one more item. -/
@[specialize] def extend (keep : Nat → Nat → Bool) (size weight : Nat) (skip take : Frontier) (i j : Nat)
    (kept : Frontier) : Frontier :=
  let s := take.size j + size
  let w := take.weight j + weight
  if i < skip.count ∧ (take.count ≤ j ∨ skip.size i < s ∨ skip.size i = s ∧ w ≤ skip.weight i) then
    extend keep size weight skip take (i + 1) j (kept.offer keep (skip.size i) (skip.weight i))
  else if j < take.count then extend keep size weight skip take i (j + 1) (kept.offer keep s w)
  else kept
termination_by (skip.count - i) + (take.count - j)

/-- Beyond this length a list is coarsened, and a search does the rest. The two then meet in the middle. -/
def longest : Nat := 100000

/-- A list that is too long gives way to half as many pairs, which claim a little more. -/
def coarsen : Frontier :=
  if F.count ≤ longest then F else
    let places := Array.range ((F.count + 1) / 2)
    let next (k : Nat) := min (2 * k + 1) (F.count - 1)
    ⟨places.map fun k => min (F.size (2 * k)) (F.size (next k)),
      places.map fun k => max (F.weight (2 * k)) (F.weight (next k)), by simp⟩

/-- A binary search needs this order. To check it is shorter than to prove it. -/
def rising : Bool := every (F.count - 1) fun k => F.size k ≤ F.size (k + 1) && F.weight k ≤ F.weight (k + 1)

/-- In a rising list, no pair from `first` to just before `stop` is this small and this heavy. -/
def misses (size weight first stop : Nat) : Bool :=
  if first < stop then
    let middle := (first + stop) / 2
    if size < F.size middle then misses size weight first middle
    else F.weight middle < weight && misses size weight (middle + 1) stop
  else true
termination_by stop - first

variable {F} {keep : Nat → Nat → Bool} {s w size weight : Nat}

theorem Reaches.mono (h : F.Reaches s w) (small : s ≤ size) (heavy : weight ≤ w) : F.Reaches size weight :=
  have ⟨k, a, b, _, _⟩ := h
  ⟨k, a, b, by omega, by omega⟩

theorem reaches_push (h : F.Reaches s w ∨ size ≤ s ∧ w ≤ weight) : (F.push size weight).Reaches s w := by
  have := F.paired
  simp only [Reaches, push, count, Frontier.size, Frontier.weight, Array.getD_eq_getD_getElem?, Array.getElem?_push,
    Array.size_push, this] at *
  obtain ⟨k, _, lt, h⟩ | h := h
  · exact ⟨k, by omega, by omega, by simpa only [if_neg (Nat.ne_of_lt lt)] using h⟩
  · exact ⟨F.sizes.size, by simpa using h⟩

theorem reaches_offer (worth : ∀ size weight, size ≤ s → w ≤ weight → keep size weight = true)
    (h : F.Reaches s w ∨ size ≤ s ∧ w ≤ weight) : (F.offer keep size weight).Reaches s w := by
  unfold offer
  split
  next => exact h.elim id fun _ => ⟨F.count - 1, by omega⟩
  split
  next => exact reaches_push h
  next dropped => exact h.resolve_right fun h => dropped (worth _ _ h.1 h.2)

theorem reaches_extend {skip take kept : Frontier} {i j}
    (worth : ∀ size weight, size ≤ s → w ≤ weight → keep size weight = true)
    (h : kept.Reaches s w ∨ skip.Reaches s w i ∨
      ∃ k, j ≤ k ∧ k < take.count ∧ take.size k + size ≤ s ∧ w ≤ take.weight k + weight) :
    (extend keep size weight skip take i j kept).Reaches s w := by
  fun_induction extend keep size weight skip take i j kept with
  | case1 i j kept _ _ _ ih =>
    obtain h | ⟨k, le, found⟩ | h := h
    · exact ih (.inl (reaches_offer worth (.inl h)))
    · rcases Nat.eq_or_lt_of_le le with rfl | later
      · exact ih (.inl (reaches_offer worth (.inr found.2)))
      · exact ih (.inr (.inl ⟨k, later, found⟩))
    · exact ih (.inr (.inr h))
  | case2 i j kept _ _ _ _ ih =>
    obtain h | h | ⟨k, le, found⟩ := h
    · exact ih (.inl (reaches_offer worth (.inl h)))
    · exact ih (.inr (.inl h))
    · rcases Nat.eq_or_lt_of_le le with rfl | later
      · exact ih (.inl (reaches_offer worth (.inr found.2)))
      · exact ih (.inr (.inr ⟨k, later, found⟩))
  | case3 =>
    obtain h | ⟨k, _⟩ | ⟨k, _⟩ := h
    · exact h
    all_goals omega

theorem reaches_coarsen (h : F.Reaches s w) : F.coarsen.Reaches s w := by
  unfold coarsen
  split
  · exact h
  obtain ⟨k, _, lt, small, heavy⟩ := h
  have half : k / 2 < (F.count + 1) / 2 := by omega
  refine ⟨k / 2, Nat.zero_le _, by simpa [count] using half, ?_⟩
  rw [Frontier.size, Frontier.weight]
  simp only [Array.getD_eq_getD_getElem?, Array.getElem?_map, Array.getElem?_range, if_pos half, Option.map_some,
    Option.getD_some]
  obtain e | e : 2 * (k / 2) = k ∨ min (2 * (k / 2) + 1) (F.count - 1) = k := by omega
  all_goals rw [e]; omega

theorem not_reaches (rising : F.rising = true) (h : F.misses s w 0 F.count = true) : ¬ F.Reaches s w := by
  rintro ⟨k, _, hk, small, heavy⟩
  simp only [Frontier.rising, every_iff, Bool.and_eq_true, decide_eq_true_eq] at rising
  have order (a b : Nat) (le : a ≤ b) (hb : b < F.count) : F.size a ≤ F.size b ∧ F.weight a ≤ F.weight b := by
    induction le with
    | refl => omega
    | @step b _ ih => have := ih (by omega); have := rising b (by omega); simp only [Nat.succ_eq_add_one]; omega
  suffices ∀ first stop, first ≤ k → k < stop → stop ≤ F.count → F.misses s w first stop ≠ true from
    this 0 _ (Nat.zero_le _) hk (Nat.le_refl _) h
  intro first stop
  fun_induction misses F s w first stop with
  | case1 first stop range middle long ih =>
    exact fun a b c => ih a (Nat.lt_of_not_le fun le => by have := order middle k le hk; omega) (by omega)
  | case2 first stop range middle _ ih =>
    intro a b c h
    rw [Bool.and_eq_true, decide_eq_true_eq] at h
    exact ih (Nat.lt_of_not_le fun le => by have := order k middle le (by omega); omega) b c h.2
  | case3 => omega

end Frontier
end Schedcert
