; Vans of limited capacity carry parcels along roads of different lengths.
(define (domain courier)
  (:requirements :strips :typing :action-costs)
  (:types town van parcel load)
  (:predicates (road ?from ?to - town) (one-more ?less ?more - load)
               (parked ?v - van ?t - town) (loaded ?v - van ?l - load)
               (waits ?p - parcel ?t - town) (rides ?p - parcel ?v - van))
  (:functions (length ?from ?to - town) - number (total-cost) - number)

  (:action drive
    :parameters (?v - van ?from ?to - town)
    :precondition (and (parked ?v ?from) (road ?from ?to))
    :effect (and (not (parked ?v ?from)) (parked ?v ?to)
                 (increase (total-cost) (length ?from ?to))))

  (:action collect
    :parameters (?v - van ?p - parcel ?t - town ?less ?more - load)
    :precondition (and (parked ?v ?t) (waits ?p ?t) (loaded ?v ?less) (one-more ?less ?more))
    :effect (and (not (waits ?p ?t)) (rides ?p ?v) (not (loaded ?v ?less)) (loaded ?v ?more)
                 (increase (total-cost) 1)))

  (:action deliver
    :parameters (?v - van ?p - parcel ?t - town ?less ?more - load)
    :precondition (and (parked ?v ?t) (rides ?p ?v) (loaded ?v ?more) (one-more ?less ?more))
    :effect (and (not (rides ?p ?v)) (waits ?p ?t) (not (loaded ?v ?more)) (loaded ?v ?less)
                 (increase (total-cost) 1))))
