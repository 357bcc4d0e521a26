; A car collects stamps on little fuel. Each can fills its tank once, so it can get stranded.
(define (domain rally)
  (:requirements :strips :typing)
  (:types place level)
  (:predicates (track ?from ?to - place) (checkpoint ?p - place)
               (one-less ?more ?less - level) (full ?l - level)
               (car-at ?p - place) (fuel ?l - level) (can-at ?p - place) (stamped ?p - place))

  (:action drive
    :parameters (?from ?to - place ?more ?less - level)
    :precondition (and (car-at ?from) (track ?from ?to) (fuel ?more) (one-less ?more ?less))
    :effect (and (not (car-at ?from)) (car-at ?to) (not (fuel ?more)) (fuel ?less)))

  (:action refuel
    :parameters (?p - place ?old ?new - level)
    :precondition (and (car-at ?p) (can-at ?p) (fuel ?old) (full ?new))
    :effect (and (not (can-at ?p)) (not (fuel ?old)) (fuel ?new)))

  (:action stamp
    :parameters (?p - place)
    :precondition (and (car-at ?p) (checkpoint ?p))
    :effect (stamped ?p)))
