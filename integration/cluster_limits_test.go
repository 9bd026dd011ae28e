package integration

import (
	"os"
	"testing"
)

func TestAMissingRightIsNamedBeforeAnyLoad(t *testing.T) {
	for _, right := range []string{"get pods", "get pods/log", "list pods"} {
		t.Run(right, func(t *testing.T) {
			s := newCluster(t)
			shell(t, s.dir, "printf '"+right+"' >denied")
			j := s.start(t, "fleet --on kubernetes -n 3 --image sigbench attack"+signed+"-duration 1m")
			j.ends(t, "2", `(Forbidden): User "tester" cannot `+right)
			eventually(t, "the pods to end", podsHaveEnded)
			if left := s.secretsLeft(t); left != "" || s.served.Load() > 0 {
				t.Errorf("%d requests were sent, and %q left behind", s.served.Load(), left)
			}
		})
	}
}

func TestASecretWithoutAnOwnerIsNamed(t *testing.T) {
	s := newCluster(t)
	shell(t, s.dir, "printf 'get secrets' >denied")
	s.start(t, onKubernetes+"attack"+signed+"-rate 30 -duration 1s").ends(t, "0", "will be left behind if")
}

func TestPodsThatAreNotAdmitted(t *testing.T) {
	s := newCluster(t)
	shell(t, s.dir, "printf 'pods is forbidden: exceeded quota' >refusal")
	j := s.start(t, onKubernetes+"attack"+signed+"-duration 1m")
	eventually(t, "a look at the events", func() bool {
		_, err := os.Stat(s.path("events-read"))
		return err == nil
	})
	j.interrupt(t)
	j.ends(t, "23", "exceeded quota")
}

func TestABriefThatNeedsTwoSecrets(t *testing.T) {
	s := newCluster(t)
	shell(t, s.dir, "head -c 860K /dev/urandom >body")
	s.start(t, onKubernetes+"attack"+signed+"-body body -rate 3 -duration 1s").ends(t, "0", "shards    3")
	if left := s.secretsLeft(t); left != "" || s.served.Load() != 3 {
		t.Errorf("%d requests were served, and %q left behind", s.served.Load(), left)
	}
	shell(t, s.dir, "head -c 910K /dev/urandom >body")
	s.start(t, onKubernetes+"attack"+signed+"-body body -duration 1s").ends(t, "2", "is 900 KiB")
}
