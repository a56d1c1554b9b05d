// Command relay is an endpoint whose only work is to pass a request's path on
// to the mock downstream, and to log it. With an argument, it dies at start-up.
package main

import (
	"log"
	"net/http"
	"os"
)

func main() {
	if len(os.Args) > 1 {
		log.Fatal(os.Args[1])
	}
	http.HandleFunc("POST /", func(w http.ResponseWriter, r *http.Request) {
		log.Println("handled", r.URL.Path)
		response, err := http.Get(os.Getenv("HOOKCONFORM_DOWNSTREAM_URL") + r.URL.Path)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
		response.Body.Close()
		w.WriteHeader(response.StatusCode)
	})
	log.Fatal(http.ListenAndServe(os.Getenv("RELAY_HOST")+":"+os.Getenv("PORT"), nil))
}
