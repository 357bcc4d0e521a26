; Tiles slide into the one gap of a frame.
(define (domain tiles)
  (:requirements :strips :typing)
  (:types tile cell)
  (:predicates (beside ?a ?b - cell) (on ?t - tile ?c - cell) (gap ?c - cell))

  (:action slide
    :parameters (?t - tile ?from ?to - cell)
    :precondition (and (on ?t ?from) (gap ?to) (beside ?from ?to))
    :effect (and (not (on ?t ?from)) (not (gap ?to)) (on ?t ?to) (gap ?from))))
