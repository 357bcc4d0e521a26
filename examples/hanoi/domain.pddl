; The Towers of Hanoi, in typed STRIPS.
(define (domain hanoi)
  (:requirements :strips :typing)
  (:types disc peg - support)
  (:predicates
    (on ?disc - disc ?below - support)
    (free ?top - support)
    (fits ?disc - disc ?below - support))

  (:action move
    :parameters (?disc - disc ?from ?to - support)
    :precondition (and (on ?disc ?from) (free ?disc) (free ?to) (fits ?disc ?to))
    :effect (and (on ?disc ?to) (not (on ?disc ?from))
                 (free ?from) (not (free ?to)))))
