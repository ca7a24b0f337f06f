WITH :g DELETE { ?s :p ?o } INSERT { GRAPH ?o { [] :q ?s } } USING :h USING NAMED :g WHERE { ?s :p ?o } ;
INSERT DATA { :a :p "x"@en , _:b GRAPH :i { :a :n 1.0 } } ;
DELETE DATA { :a a :C } ;
DELETE WHERE { ?s :n ?o }
