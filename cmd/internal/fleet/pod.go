package fleet

// A pod is what the coordinator reads of kubectl's description of one.
type pod struct {
	Metadata struct{ Name string }
	Status   struct {
		Phase, Reason     string
		Conditions        []struct{ Type, Status, Message string }
		ContainerStatuses []struct {
			State struct{ Waiting, Terminated struct{ Reason string } }
		}
	}
}

func (p pod) isPending() bool { return p.Status.Phase == "Pending" }

func (p pod) hasEnded() bool { return p.Status.Phase == "Succeeded" || p.Status.Phase == "Failed" }

// trouble is what keeps a pod from running or has ended it, if anything.
func (p pod) trouble() string {
	trouble := p.Status.Reason
	for _, c := range p.Status.Conditions {
		if c.Type == "PodScheduled" && c.Status == "False" {
			trouble += c.Message
		}
	}
	for _, c := range p.Status.ContainerStatuses {
		reason := c.State.Waiting.Reason + c.State.Terminated.Reason // at most one is set
		if reason != "ContainerCreating" && reason != "Completed" {
			trouble += reason
		}
	}
	return trouble
}
