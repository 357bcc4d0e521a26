; The square has burst. The bakery has a second supply, but the school has none.
(define (problem burst-square)
  (:domain water-works)
  (:objects well - spring
            square lane - junction
            bakery school - house
            main bypass p1 p2 p3 - pipe)
  (:init
    (joins main well square)  (open main)
    (joins p1 square bakery)  (open p1)
    (joins p2 square school)  (open p2)
    (joins bypass well lane)
    (joins p3 lane bakery)    (open p3)
    (burst square))
  (:goal (and (forall (?junction - junction) (not (burst ?junction)))
              (forall (?house - house) (wet ?house))
              (not (warned bakery)))))
