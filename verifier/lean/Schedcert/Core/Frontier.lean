/-! Lists of undominated pairs of size and weight (Nemhauser and Ullmann).

A list is only ever an upper bound: some pair in it is as small and as heavy as any choice that matters. -/

namespace Schedcert

structure Pair where
  size : Nat
  weight : Nat
  deriving Inhabited

/-- Some pair is this small and this heavy. -/
def Reaches (pairs : List Pair) (size weight : Nat) : Prop := ∃ p ∈ pairs, p.size ≤ size ∧ weight ≤ p.weight

namespace Frontier

@[inline] def push (keep : Pair → Bool) (kept : List Pair) (p : Pair) : List Pair :=
  match kept with
  | last :: _ => if p.weight ≤ last.weight && last.size ≤ p.size || !keep p then kept else p :: kept
  | [] => if keep p then [p] else []

/-- The pairs of `skip`, and those of `take` with one more item, that are undominated and worth keeping. -/
@[specialize] def extend (keep : Pair → Bool) (size weight : Nat) : (skip take kept : List Pair) → List Pair
  | [], [], kept => kept.reverse
  | p :: skip, [], kept => extend keep size weight skip [] (push keep kept p)
  | [], q :: take, kept => extend keep size weight [] take (push keep kept ⟨q.size + size, q.weight + weight⟩)
  | p :: skip, q :: take, kept =>
    if p.size < q.size + size || p.size == q.size + size && q.weight + weight ≤ p.weight
    then extend keep size weight skip (q :: take) (push keep kept p)
    else extend keep size weight (p :: skip) take (push keep kept ⟨q.size + size, q.weight + weight⟩)

theorem reaches_cons {p : Pair} {pairs s w} :
    Reaches (p :: pairs) s w ↔ p.size ≤ s ∧ w ≤ p.weight ∨ Reaches pairs s w := by simp [Reaches]

theorem reaches_push {keep kept p s w} (worth : ∀ p : Pair, p.size ≤ s → w ≤ p.weight → keep p = true)
    (h : Reaches kept s w ∨ p.size ≤ s ∧ w ≤ p.weight) : Reaches (push keep kept p) s w := by
  have := worth p
  unfold push
  split <;> split <;> simp_all [reaches_cons] <;> grind [Reaches]

theorem reaches_extend {keep size weight skip take kept s w}
    (worth : ∀ p : Pair, p.size ≤ s → w ≤ p.weight → keep p = true)
    (h : Reaches kept s w ∨ Reaches skip s w ∨ ∃ q ∈ take, q.size + size ≤ s ∧ w ≤ q.weight + weight) :
    Reaches (extend keep size weight skip take kept) s w := by
  fun_induction extend keep size weight skip take kept with
  | case1 => simpa [Reaches] using h
  | case2 p _ kept ih | case4 p _ _ _ kept _ ih =>
    have := reaches_push (kept := kept) (p := p) worth
    rw [reaches_cons] at h
    exact ih (by grind only)
  | case3 q _ kept ih | case5 _ _ q _ kept _ ih =>
    have := reaches_push (kept := kept) (p := ⟨q.size + size, q.weight + weight⟩) worth
    simp only [List.mem_cons, exists_eq_or_imp] at h
    exact ih (by grind only)

/-- Half as many pairs, which claim a little more. This keeps a list short where it would grow without end. -/
def coarsen : (pairs kept : List Pair) → List Pair
  | p :: q :: pairs, kept => coarsen pairs (⟨min p.size q.size, max p.weight q.weight⟩ :: kept)
  | pairs, kept => kept.reverseAux pairs

theorem reaches_coarsen {pairs kept s w} (h : Reaches pairs s w ∨ Reaches kept s w) : Reaches (coarsen pairs kept) s w := by
  fun_induction coarsen pairs kept with
  | case1 p q pairs kept ih => exact ih (by simp only [reaches_cons] at *; grind)
  | case2 => simp only [Reaches, List.reverseAux_eq] at *; grind

def rising : List Pair → Bool
  | p :: q :: rest => p.size ≤ q.size && p.weight ≤ q.weight && rising (q :: rest)
  | _ => true

theorem rising_pairwise {pairs} (h : rising pairs = true) :
    pairs.Pairwise fun p q => p.size ≤ q.size ∧ p.weight ≤ q.weight := by
  induction pairs with
  | nil => simp
  | cons p rest ih =>
    cases rest with
    | nil => simp
    | cons q rest =>
      simp only [rising, Bool.and_eq_true, decide_eq_true_eq] at h
      have tail := ih h.2
      refine .cons (fun r m => ?_) tail
      rcases List.mem_cons.1 m with rfl | m
      · exact h.1
      · have := List.rel_of_pairwise_cons tail m; omega

/-- For a binary search. The order is checked here, which is shorter than a proof that it holds. -/
def index (pairs : List Pair) : Option (Array Pair) := if rising pairs then some pairs.toArray else none

/-- No pair from `first` to just before `stop` is this small and this heavy. -/
def misses (pairs : Array Pair) (size weight first stop : Nat) : Bool :=
  if h : first < stop ∧ stop ≤ pairs.size then
    let middle := (first + stop) / 2
    if size < pairs[middle].size then misses pairs size weight first middle
    else pairs[middle].weight < weight && misses pairs size weight (middle + 1) stop
  else true
termination_by stop - first

theorem not_reaches {pairs found s w} (indexed : index pairs = some found) (h : misses found s w 0 found.size = true) :
    ¬ Reaches pairs s w := by
  simp only [index, Option.ite_none_right_eq_some, Option.some.injEq] at indexed
  obtain ⟨sorted, rfl⟩ := indexed
  rintro ⟨p, m, small, heavy⟩
  obtain ⟨k, hk, rfl⟩ := List.getElem_of_mem m
  have order (a b : Nat) (ha : a ≤ b) (hb : b < pairs.length) :
      pairs[a].size ≤ pairs[b].size ∧ pairs[a].weight ≤ pairs[b].weight := by
    rcases Nat.eq_or_lt_of_le ha with rfl | lt
    · simp
    · exact List.pairwise_iff_getElem.1 (rising_pairwise sorted) a b _ hb lt
  suffices ∀ first stop, first ≤ k → k < stop → stop ≤ pairs.length → misses pairs.toArray s w first stop ≠ true from
    this 0 _ (Nat.zero_le _) hk (Nat.le_refl _) h
  intro first stop
  fun_induction misses pairs.toArray s w first stop with
  | case1 first stop range middle long ih =>
    intro a b c
    refine ih a (Nat.lt_of_not_le fun le => ?_) (by omega)
    have := order middle k le hk
    simp only [List.getElem_toArray] at long; omega
  | case2 first stop range middle _ ih =>
    intro a b c h
    simp only [List.getElem_toArray, Bool.and_eq_true, decide_eq_true_eq] at h
    refine ih (Nat.lt_of_not_le fun le => ?_) b c h.2
    have := order k middle le (by omega); omega
  | case3 _ _ range => simp only [List.size_toArray] at range; omega

end Frontier
end Schedcert
