(set-logic QF_NRA)
(declare-const v0 Real) ; x
(assert (> v0 0.0))
(declare-const v2 Real) ; y
(assert (> v2 0.0))
(assert (> (+ (* 2.0 v0 v2) (* (- 1.0) (* v0 v0)) (* (- 1.0) (* v2 v2))) 0.0))
(assert (distinct v0 0.0))
(assert (distinct v2 0.0))
(check-sat)
