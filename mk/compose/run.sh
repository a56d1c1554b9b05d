#!/bin/sh
# Brings up docker-compose.yml, runs the conformance suite against the reference receiver, has
# each mock provider deliver to it, and removes all that it made. Run it through `make compose`.
set -eu

random() { od -An -N16 -tx1 /dev/urandom | tr -d ' \n'; }

export COMPOSE_PROJECT_NAME="${COMPOSE_PROJECT_NAME:-hookconform-$(random | cut -c1-8)}"
export HOOKCONFORM_TOKEN="${HOOKCONFORM_TOKEN:-$(random)}"
HOOKCONFORM_SECRET="whsec_$(random)"
export HOOKCONFORM_SECRET

if docker compose version >/dev/null 2>&1; then
	compose() { docker compose "$@"; }
else
	compose() { docker-compose "$@"; }
fi

clean_up() {
	status=$?
	[ "$status" -eq 0 ] || compose logs --no-color --tail 50 || true
	compose down --volumes --rmi local --remove-orphans || status=1
	exit "$status"
}
trap clean_up EXIT
trap 'exit 130' INT TERM

# call PATH [CURL_OPTION...] asks the mock providers.
call() {
	url="http://$address$1"
	shift
	curl --silent --show-error --fail --noproxy '*' --max-time 120 --header "Authorization: Bearer $HOOKCONFORM_TOKEN" "$@" "$url"
}

compose build
# This waits until both servers are healthy, and leaves them running.
compose run --rm -T conformance

address=$(compose port providers 8025)
for provider in trevex advanceai trebol truv kyve; do
	call /api/endpoints --output /dev/null \
		--data "{\"provider\": \"$provider\", \"url\": \"http://receiver:8080/$provider/webhook\", \"secret\": \"$HOOKCONFORM_SECRET\"}"
	call /api/events --output /dev/null --data "{\"provider\": \"$provider\"}"
	call /api/clock/advance --output /dev/null --data '{"by": "0s"}'
	log=$(call "/api/deliveries?provider=$provider")
	case $log in
	*'"status":"delivered"'*) echo "The receiver acknowledged an event from the mock of $provider." ;;
	*)
		echo "The receiver did not acknowledge an event from the mock of $provider: $log" >&2
		exit 1
		;;
	esac
done
