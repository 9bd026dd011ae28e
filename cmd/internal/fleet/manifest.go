package fleet

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"
)

// The few parts of Kubernetes' API that a fleet needs. The real types would bring
// its whole client library along; a test decodes these into them.
type (
	object struct {
		APIVersion string            `json:"apiVersion"`
		Kind       string            `json:"kind"`
		Metadata   metadata          `json:"metadata"`
		Spec       *jobSpec          `json:"spec,omitempty"`
		StringData map[string]string `json:"stringData,omitempty"`
	}
	metadata struct {
		Name      string            `json:"name,omitempty"`
		Namespace string            `json:"namespace,omitempty"`
		Labels    map[string]string `json:"labels"`
	}
	jobSpec struct {
		CompletionMode          string      `json:"completionMode"`
		Completions             int         `json:"completions"`
		Parallelism             int         `json:"parallelism"`
		BackoffLimitPerIndex    int         `json:"backoffLimitPerIndex"`
		ActiveDeadlineSeconds   int         `json:"activeDeadlineSeconds"`
		TTLSecondsAfterFinished int         `json:"ttlSecondsAfterFinished"`
		Template                podTemplate `json:"template"`
	}
	podTemplate struct {
		Metadata metadata `json:"metadata"`
		Spec     podSpec  `json:"spec"`
	}
	podSpec struct {
		RestartPolicy                string            `json:"restartPolicy"`
		AutomountServiceAccountToken bool              `json:"automountServiceAccountToken"`
		NodeSelector                 map[string]string `json:"nodeSelector,omitempty"`
		Affinity                     json.RawMessage   `json:"affinity"`
		Volumes                      json.RawMessage   `json:"volumes"`
		Containers                   []container       `json:"containers"`
	}
	container struct {
		Name            string                       `json:"name"`
		Image           string                       `json:"image"`
		Command         []string                     `json:"command"`
		Env             []json.RawMessage            `json:"env"`
		Resources       map[string]map[string]string `json:"resources"`
		VolumeMounts    json.RawMessage              `json:"volumeMounts"`
		SecurityContext json.RawMessage              `json:"securityContext"`
	}
)

// instanceLabel marks all that belongs to one Job with its name.
const instanceLabel = "app.kubernetes.io/instance"

func (k *kubernetes) metadata(name string) metadata {
	return metadata{
		Name:      name,
		Namespace: k.Namespace,
		Labels:    map[string]string{"app.kubernetes.io/name": "sigbench", instanceLabel: name},
	}
}

// job runs each shard once. A plain backoffLimit of 0 would also end the other
// shards when one fails, and lose their results.
func (k *kubernetes) job(name string, secrets []object, o Order, deadline time.Duration) (object, error) {
	const keptSeconds = 600 // after its end, if the coordinator is not there to delete it
	worker, err := k.container(secrets, o)
	if err != nil {
		return object{}, err
	}
	meta := k.metadata(name)
	pod := podSpec{
		RestartPolicy: "Never",
		NodeSelector:  k.NodeSelector,
		Affinity:      affinity(name, o.Run),
		Volumes:       []byte(`[{"name":"tmp","emptyDir":{}}]`),
		Containers:    []container{worker},
	}
	spec := &jobSpec{
		CompletionMode:          "Indexed",
		Completions:             o.Workers,
		Parallelism:             o.Workers,
		BackoffLimitPerIndex:    0,
		ActiveDeadlineSeconds:   int(deadline.Seconds()) + 1,
		TTLSecondsAfterFinished: keptSeconds,
		Template:                podTemplate{Metadata: metadata{Labels: meta.Labels}, Spec: pod},
	}
	return object{APIVersion: "batch/v1", Kind: "Job", Metadata: meta, Spec: spec}, nil
}

// affinity spreads pods over nodes. Benchmarks insist on it.
func affinity(name string, required bool) json.RawMessage {
	const (
		otherNode = `{"labelSelector":{"matchLabels":{%q:%q}},"topologyKey":"kubernetes.io/hostname"}`
		insist    = `{"podAntiAffinity":{"requiredDuringSchedulingIgnoredDuringExecution":[%s]}}`
		prefer    = `{"podAntiAffinity":{"preferredDuringSchedulingIgnoredDuringExecution":` +
			`[{"weight":100,"podAffinityTerm":%s}]}}`
	)
	term := fmt.Sprintf(otherNode, instanceLabel, name)
	if required {
		return fmt.Appendf(nil, insist, term)
	}
	return fmt.Appendf(nil, prefer, term)
}

const (
	containerName = "sigbench"
	// defaultCPUs is the least with which a run keeps its target apart from its generator.
	defaultCPUs   = 2
	defaultMemory = "1Gi"
)

// container runs a worker with one order.
func (k *kubernetes) container(secrets []object, o Order) (container, error) {
	order, err := json.Marshal(o)
	if err != nil {
		return container{}, err
	}
	// Equal requests and limits make the pod Guaranteed, which can give it cores of its own.
	resources := map[string]string{
		"cpu":    strconv.Itoa(cmp.Or(k.CPUs, defaultCPUs)),
		"memory": cmp.Or(k.Memory, defaultMemory),
	}
	return container{
		Name:            containerName,
		Image:           k.Image,
		Command:         []string{cmp.Or(k.Binary, "sigbench"), "worker", "--order", string(order)},
		Env:             environment(secrets, o.Workers),
		Resources:       map[string]map[string]string{"requests": resources, "limits": resources},
		VolumeMounts:    []byte(`[{"name":"tmp","mountPath":"/tmp"}]`),
		SecurityContext: []byte(restricted),
	}, nil
}

// environment tells a worker the number of shards, its node and the brief.
func environment(secrets []object, workers int) []json.RawMessage {
	env := []json.RawMessage{
		fmt.Appendf(nil, `{"name":%q,"value":"%d"}`, ShardsVariable, workers),
		fmt.Appendf(nil, `{"name":%q,"valueFrom":{"fieldRef":{"fieldPath":"spec.nodeName"}}}`, nodeVariable),
	}
	const fromSecret = `{"name":%[1]q,"valueFrom":{"secretKeyRef":{"name":%[2]q,"key":%[1]q}}}`
	for _, secret := range secrets {
		for _, key := range slices.Sorted(maps.Keys(secret.StringData)) {
			env = append(env, fmt.Appendf(nil, fromSecret, key, secret.Metadata.Name))
		}
	}
	return env
}

// restricted is a security context that asks for no privilege.
const restricted = `{"runAsNonRoot":true,"runAsUser":65532,"allowPrivilegeEscalation":false,` +
	`"readOnlyRootFilesystem":true,"capabilities":{"drop":["ALL"]},"seccompProfile":{"type":"RuntimeDefault"}}`
