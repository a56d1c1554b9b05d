package mockproviders

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Request returns the event as the provider would send it now. With a path as its target it
// can be passed to a handler's ServeHTTP; with a whole URL, to an http.Client too.
func (p *Provider) Request(target string, event Event) (*http.Request, error) {
	draft, err := p.draft(event)
	if err != nil {
		return nil, err
	}
	return toHTTP(target, draft.Request())
}

// Forge is like Request, but plants one of the provider's Defects, such as "wrong-key".
func (p *Provider) Forge(target string, event Event, defect string) (*http.Request, error) {
	build, err := variation.Defect(defect, p.profile)
	if err != nil {
		return nil, err
	}
	draft, err := p.draft(event)
	if err != nil {
		return nil, err
	}
	if len(draft.Event.Body) > 0 {
		if request := build(draft); request != nil {
			return toHTTP(target, request)
		}
	}
	return nil, fmt.Errorf("the defect %s cannot be planted in this body", defect)
}

// Defects lists the defects that apply to this provider's scheme.
// The command "hookconform list defects" describes them.
func (p *Provider) Defects() []string {
	var names []string
	for _, defect := range variation.Defects() {
		if len(defect.Forms(p.profile)) > 0 {
			names = append(names, defect.Name)
		}
	}
	return names
}

func (p *Provider) draft(event Event) (sender.Draft, error) {
	event, err := p.Event(event)
	if err != nil {
		return sender.Draft{}, err
	}
	return sender.NewDraft(p.profile, sender.Event(event), p.keys, p.now()), nil
}

func toHTTP(target string, from *wire.Request) (*http.Request, error) {
	request, err := http.NewRequest(from.Method, target, bytes.NewReader(from.Body))
	if err != nil {
		return nil, err
	}
	for _, header := range from.Header {
		request.Header.Add(header.Name, header.Value)
	}
	if !from.Header.Has("User-Agent") {
		request.Header.Set("User-Agent", wire.UserAgent())
	}
	request.URL.RawQuery = wire.EscapeQuery(request.URL.RawQuery)
	if from.Query != "" {
		request.URL.RawQuery = strings.TrimPrefix(request.URL.RawQuery+"&"+from.Query, "&")
	}
	if from.Chunked {
		request.ContentLength, request.TransferEncoding = -1, []string{"chunked"}
	}
	return request, nil
}
