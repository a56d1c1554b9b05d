package api

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"strings"

	"github.com/gorilla/mux"
)

type kyveErrorView struct {
	Code      string            `json:"code"`
	Message   string            `json:"message"`
	RequestID string            `json:"request_id"`
	Fields    map[string]string `json:"fields,omitempty"`
}

var kyveCodes = map[int]string{
	http.StatusUnauthorized:        "authentication_required",
	http.StatusForbidden:           "permission_denied",
	http.StatusNotFound:            "not_found",
	http.StatusMethodNotAllowed:    "method_not_allowed",
	http.StatusConflict:            "idempotency_conflict",
	http.StatusInternalServerError: "internal_error",
}

// kyveError gives an error kyve's status and form, and repeats its id in the answer's header.
func kyveError(header http.Header, r *http.Request, status int, cause errorView) reply {
	view := kyveErrorView{
		Code: cmp.Or(kyveCodes[status], "validation_error"), Message: cause.Error, RequestID: "req_" + strings.ToLower(rand.Text()),
	}
	switch {
	case status == http.StatusBadRequest:
		status = http.StatusUnprocessableEntity
	case status == http.StatusUnauthorized && bearer(r) != "":
		view.Code = "invalid_api_key"
	case status == http.StatusNotFound && mux.Vars(r)["id"] != "":
		view.Code = "verification_not_found"
	}
	if cause.Field != "" {
		view.Fields = map[string]string{cause.Field: strings.TrimPrefix(cause.Error, cause.Field+": ")}
	}
	header.Set("KYC-Request-Id", view.RequestID)
	return reply{status, map[string]kyveErrorView{"error": view}}
}
