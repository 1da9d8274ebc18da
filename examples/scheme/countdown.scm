;; Ten million tail calls, through closures, apply and a rest list, in constant stack.
(define (ping n next) (if (= n 0) 'done (next (- n 1) ping 'a 'b 'c 'd 'e 'f)))
(define (pong n next . extras) (apply next (list n pong)))

(display (ping 5000000 pong))
(newline)
