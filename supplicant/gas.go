package supplicant

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const (
	// gasChunk is how much of a response fits in one control reply, as hex.
	gasChunk = 2000
	// maxGASResponse is what 128 comeback fragments can carry.
	maxGASResponse = 128 * 2304
)

var errNoAnswer = errors.New("the access point did not answer")

// gasInfo is the GAS-RESPONSE-INFO event.
type gasInfo struct {
	address               string
	token, status, length int // the length is -1 if there was no response
}

func parseGASInfo(event string) (gasInfo, bool) {
	rest, found := strings.CutPrefix(event, "GAS-RESPONSE-INFO ")
	fields := parseFields(strings.TrimSpace(rest), " ")
	token, err1 := strconv.ParseUint(fields["dialog_token"], 10, 8)
	status, err2 := strconv.ParseUint(fields["status_code"], 10, 16)
	length, err3 := strconv.Atoi(fields["resp_len"])
	if !found || errors.Join(err1, err2, err3) != nil || length < -1 || length > maxGASResponse {
		return gasInfo{}, false
	}
	return gasInfo{fields["addr"], int(token), int(status), length}, true
}

// gas makes one exchange and gives the response as it came off the air, past
// the supplicant's cache. If the link is given, sameLink says that it stayed
// the same from request to response.
func (c *control) gas(ap BSSID, protocol byte, query []byte, link *Link) (response []byte, sameLink bool, err error) {
	if _, err := c.request("ATTACH"); err != nil {
		return nil, false, err
	}
	defer c.detach()
	if _, err := c.request(fmt.Sprintf("GAS_REQUEST %s %02x %x", ap, protocol, query)); err != nil {
		return nil, false, err
	}
	sameLink = link != nil
	var info gasInfo
	for info.address != ap.String() {
		event, err := c.event()
		if err != nil {
			return nil, false, err
		}
		if strings.HasPrefix(event, "CTRL-EVENT-DISCONNECTED") || strings.HasPrefix(event, "CTRL-EVENT-CONNECTED") {
			sameLink = false
		}
		info, _ = parseGASInfo(event)
	}
	switch {
	case info.status != 0:
		return nil, false, fmt.Errorf("the access point refused the query with status %d", info.status)
	case info.length < 0:
		return nil, false, errNoAnswer
	}
	for len(response) < info.length {
		size := min(gasChunk, info.length-len(response))
		reply, err := c.request(fmt.Sprintf("GAS_RESPONSE_GET %s %d %d,%d", ap, info.token, len(response), size))
		if err != nil {
			return nil, false, err
		}
		chunk, err := hex.DecodeString(reply)
		if err != nil || len(chunk) != size {
			return nil, false, errors.New("wpa_supplicant gave a response other than the one it announced")
		}
		response = append(response, chunk...)
	}
	if sameLink {
		reply, err := c.request("STATUS")
		if err != nil {
			return nil, false, err
		}
		sameLink = statusReply(parseFields(reply, "\n")).association() == link.status
	}
	return response, sameLink, nil
}
