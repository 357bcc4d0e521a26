; A cargo bike carries one parcel at a time. Action costs are minutes.
(define (domain courier)
  (:requirements :strips :typing :action-costs)
  (:types place parcel)
  (:predicates
    (bike-at ?place - place)
    (parcel-at ?parcel - parcel ?place - place)
    (carrying ?parcel - parcel)
    (empty)
    (road ?from ?to - place))
  (:functions
    (total-cost) - number
    (minutes ?from ?to - place) - number)

  (:action ride
    :parameters (?from ?to - place)
    :precondition (and (bike-at ?from) (road ?from ?to))
    :effect (and (bike-at ?to) (not (bike-at ?from))
                 (increase (total-cost) (minutes ?from ?to))))

  (:action collect
    :parameters (?parcel - parcel ?place - place)
    :precondition (and (bike-at ?place) (parcel-at ?parcel ?place) (empty))
    :effect (and (carrying ?parcel) (not (parcel-at ?parcel ?place)) (not (empty))
                 (increase (total-cost) 2)))

  (:action deliver
    :parameters (?parcel - parcel ?place - place)
    :precondition (and (bike-at ?place) (carrying ?parcel))
    :effect (and (parcel-at ?parcel ?place) (empty) (not (carrying ?parcel))
                 (increase (total-cost) 1))))
