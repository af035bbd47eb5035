(set-logic QF_NRA)
(declare-const v0 Real) ; x
(declare-const v1 Real) ; y
(assert (> (+ (* 2.0 v0 v1) (* (- 1.0) (* v0 v0)) (* (- 1.0) (* v1 v1))) 0.0))
(check-sat)
