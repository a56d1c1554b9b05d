package payload

import (
	"fmt"
	"strconv"
	"time"
)

// AppendTime appends t, in UTC, in one of the layouts that {{time:LAYOUT}} offers.
// Each must show the seconds, since the ordering checks count on that.
func AppendTime(text []byte, t time.Time, layout string) ([]byte, error) {
	t = t.UTC()
	switch layout {
	case "unix":
		return strconv.AppendInt(text, t.Unix(), 10), nil
	case "unix_ms":
		return strconv.AppendInt(text, t.UnixMilli(), 10), nil
	case "unix_us_decimal":
		return t.AppendFormat(strconv.AppendInt(text, t.Unix(), 10), ".000000"), nil
	case "rfc3339":
		return t.AppendFormat(text, time.RFC3339), nil
	case "rfc3339_ms":
		return t.AppendFormat(text, "2006-01-02T15:04:05.000Z"), nil
	case "rfc3339_us":
		return t.AppendFormat(text, "2006-01-02T15:04:05.000000Z"), nil
	case "rfc3339_ns":
		return t.AppendFormat(text, "2006-01-02T15:04:05.000000000Z"), nil
	case "offset_us":
		return t.AppendFormat(text, "2006-01-02T15:04:05.000000-07:00"), nil
	case "space_ms":
		return t.AppendFormat(text, "2006-01-02 15:04:05.000"), nil
	}
	return text, fmt.Errorf("unknown time layout %.40q; use unix, unix_ms, unix_us_decimal, rfc3339, rfc3339_ms, rfc3339_us, rfc3339_ns, offset_us or space_ms", layout)
}
