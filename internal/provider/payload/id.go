package payload

import (
	cryptorand "crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const (
	digits       = "0123456789"
	hexDigits    = digits + "abcdef"
	upperOrDigit = digits + "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	anyOrDigit   = upperOrDigit + "abcdefghijklmnopqrstuvwxyz"

	maxIDLength = 256
)

// NewID returns an unpredictable id of the given format, or "" if CheckFormat refuses the format.
//
// A format is "uuid", or text in which # stands for a digit (a number never starts with 0),
// x for a lower-case hex digit, ^ for an upper-case letter or a digit, and * for any letter or digit.
// A count may follow each of them, and \ makes the next character literal.
func NewID(format string) string {
	var seed [32]byte
	cryptorand.Read(seed[:])
	id, _ := generateID(format, seed)
	return id
}

// CheckFormat says what is wrong with an id format, if anything is.
func CheckFormat(format string) error {
	_, err := generateID(format, [32]byte{})
	return err
}

func derivedID(format, owner, label string) (string, error) {
	return generateID(format, sha256.Sum256([]byte(owner+"\x00"+label+"\x00"+format)))
}

func generateID(format string, seed [32]byte) (string, error) {
	source := entropy{block: seed}
	if format == "uuid" {
		return newUUID(&source), nil
	}
	id, err := fillFormat(format, &source)
	if err != nil {
		return "", fmt.Errorf("the id format %.40q %w", format, err)
	}
	return id, nil
}

func newUUID(source *entropy) string {
	id := []byte("xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx")
	for i, c := range id {
		switch c {
		case 'x':
			id[i] = source.pick(hexDigits)
		case 'y':
			id[i] = source.pick("89ab")
		}
	}
	return string(id)
}

func fillFormat(format string, source *entropy) (string, error) {
	id := make([]byte, 0, 64)
	varies, inNumber := false, false
	for format != "" {
		symbol := format[0]
		format = format[1:]
		alphabet := alphabetOf(symbol)
		switch {
		case alphabet != "":
			count, rest, err := cutCount(format)
			if err != nil {
				return "", err
			}
			for range count {
				if symbol == '#' && !inNumber {
					id = append(id, source.pick(digits[1:]))
				} else {
					id = append(id, source.pick(alphabet))
				}
				inNumber = symbol == '#'
			}
			format, varies = rest, true
		case symbol != '\\':
			id, inNumber = append(id, symbol), false
		case format == "":
			return "", errors.New(`ends in a lone \`)
		default:
			id, inNumber, format = append(id, format[0]), false, format[1:]
		}
		if len(id) > maxIDLength {
			return "", fmt.Errorf("gives more than %d characters", maxIDLength)
		}
	}
	if !varies {
		return "", errors.New("would always give the same id; use uuid, or one of # x ^ *")
	}
	return string(id), nil
}

func alphabetOf(symbol byte) string {
	switch symbol {
	case '#':
		return digits
	case 'x':
		return hexDigits
	case '^':
		return upperOrDigit
	case '*':
		return anyOrDigit
	}
	return ""
}

// cutCount takes the count that may follow a symbol off the front of the format.
func cutCount(format string) (count int, rest string, err error) {
	end := 0
	for end < len(format) && strings.IndexByte(digits, format[end]) >= 0 {
		end++
	}
	if end == 0 {
		return 1, format, nil
	}
	count, err = strconv.Atoi(format[:end])
	if err != nil || count < 1 || count > maxIDLength {
		return 0, "", fmt.Errorf("has a count outside 1 to %d", maxIDLength)
	}
	return count, format[end:], nil
}

// entropy stretches a seed to as many characters as an id needs.
type entropy struct {
	block [32]byte
	used  int
}

func (e *entropy) pick(alphabet string) byte {
	for {
		if e.used == len(e.block) {
			e.block, e.used = sha256.Sum256(e.block[:]), 0
		}
		value := int(e.block[e.used])
		e.used++
		// The highest values would favour the start of the alphabet.
		if value < 256-256%len(alphabet) {
			return alphabet[value%len(alphabet)]
		}
	}
}
