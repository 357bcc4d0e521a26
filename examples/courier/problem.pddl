; The direct road up to the castle is steep, so the cheapest plan is not the shortest.
(define (problem morning-round)
  (:domain courier)
  (:objects depot market harbour castle - place
            books fish - parcel)
  (:init
    (bike-at depot) (empty)
    (parcel-at books depot) (parcel-at fish harbour)
    (road depot market)   (= (minutes depot market) 4)
    (road market depot)   (= (minutes market depot) 4)
    (road market harbour) (= (minutes market harbour) 3)
    (road harbour market) (= (minutes harbour market) 5)
    (road market castle)  (= (minutes market castle) 9)
    (road castle market)  (= (minutes castle market) 3)
    (road depot castle)   (= (minutes depot castle) 25)
    (road castle depot)   (= (minutes castle depot) 5)
    (= (total-cost) 0))
  (:goal (and (parcel-at books castle) (parcel-at fish market) (bike-at depot)))
  (:metric minimize (total-cost)))
