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
		CompletionMode          string `json:"completionMode"`
		Completions             int    `json:"completions"`
		Parallelism             int    `json:"parallelism"`
		BackoffLimitPerIndex    int    `json:"backoffLimitPerIndex"`
		ActiveDeadlineSeconds   int    `json:"activeDeadlineSeconds"`
		TTLSecondsAfterFinished int    `json:"ttlSecondsAfterFinished"`
		Template                struct {
			Metadata metadata `json:"metadata"`
			Spec     podSpec  `json:"spec"`
		} `json:"template"`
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

// Cluster is the options that only Kubernetes has.
type Cluster struct {
	Image        string
	Namespace    string
	NodeSelector map[string]string
	Memory       string // for each pod; empty means 1Gi
}

const instanceLabel = "app.kubernetes.io/instance"

func (k *kubernetes) metadata(name string) metadata {
	return metadata{name, k.Namespace, map[string]string{"app.kubernetes.io/name": "sigbench", instanceLabel: name}}
}

const (
	// largestBrief is in compressed bytes. In base64 it leaves room within the 2 MiB
	// that Linux commonly allows a process's environment.
	largestBrief = 900 << 10
	// pieceSize is under the 128 KiB that Linux allows one variable.
	pieceSize = 100 << 10
	// piecesPerSecret keeps a Secret under Kubernetes' limit of 1 MiB.
	piecesPerSecret = 10
)

// secrets hold the brief in pieces. The first has the Job's name, and is most often the only one.
func (k *kubernetes) secrets(name string) ([]object, error) {
	word, err := pack(k.Brief)
	if err != nil {
		return nil, err
	}
	if compressedSize(word) > largestBrief {
		return nil, errTooLarge(word, "Kubernetes", largestBrief)
	}
	var secrets []object
	for i, piece := range slices.Collect(slices.Chunk([]byte(word), pieceSize)) {
		if i%piecesPerSecret == 0 {
			meta := k.metadata(name)
			if i > 0 {
				meta.Name += fmt.Sprint("-", len(secrets)+1)
			}
			secrets = append(secrets, object{
				APIVersion: "v1",
				Kind:       "Secret",
				Metadata:   meta,
				StringData: map[string]string{},
			})
		}
		secrets[len(secrets)-1].StringData[fmt.Sprint(briefVariable, i)] = string(piece)
	}
	return secrets, nil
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

// affinity spreads pods over nodes. Benchmarks insist on it.
func affinity(name string, required bool) json.RawMessage {
	term := fmt.Sprintf(`{"labelSelector":{"matchLabels":{%q:%q}},"topologyKey":"kubernetes.io/hostname"}`, instanceLabel, name)
	if required {
		return fmt.Appendf(nil, `{"podAntiAffinity":{"requiredDuringSchedulingIgnoredDuringExecution":[%s]}}`, term)
	}
	return fmt.Appendf(nil, `{"podAntiAffinity":{"preferredDuringSchedulingIgnoredDuringExecution":[{"weight":100,"podAffinityTerm":%s}]}}`, term)
}

// job runs each shard once. A plain backoffLimit of 0 would also end the other
// shards when one fails, and lose their results.
func (k *kubernetes) job(name string, secrets []object, o Order, deadline time.Duration) (object, error) {
	const keptSeconds = 600 // after its end, if the coordinator is not there to delete it
	order, err := json.Marshal(o)
	// Equal requests and limits make the pod Guaranteed, which can give it cores of its own.
	resources := map[string]string{"cpu": strconv.Itoa(cmp.Or(k.CPUs, 2)), "memory": cmp.Or(k.Memory, "1Gi")}
	meta := k.metadata(name)
	spec := &jobSpec{
		CompletionMode:          "Indexed",
		Completions:             o.Workers,
		Parallelism:             o.Workers,
		ActiveDeadlineSeconds:   int(deadline.Seconds()) + 1,
		TTLSecondsAfterFinished: keptSeconds,
	}
	spec.Template.Metadata.Labels = meta.Labels
	spec.Template.Spec = podSpec{
		RestartPolicy: "Never",
		NodeSelector:  k.NodeSelector,
		Affinity:      affinity(name, o.Run),
		Volumes:       []byte(`[{"name":"tmp","emptyDir":{}}]`),
		Containers: []container{{
			Name:            "sigbench",
			Image:           k.Image,
			Command:         []string{cmp.Or(k.Binary, "sigbench"), "worker", "--order", string(order)},
			Env:             environment(secrets, o.Workers),
			Resources:       map[string]map[string]string{"requests": resources, "limits": resources},
			VolumeMounts:    []byte(`[{"name":"tmp","mountPath":"/tmp"}]`),
			SecurityContext: []byte(restricted),
		}},
	}
	return object{APIVersion: "batch/v1", Kind: "Job", Metadata: meta, Spec: spec}, err
}

// restricted is a security context that asks for no privilege.
const restricted = `{"runAsNonRoot":true,"runAsUser":65532,"allowPrivilegeEscalation":false,` +
	`"readOnlyRootFilesystem":true,"capabilities":{"drop":["ALL"]},"seccompProfile":{"type":"RuntimeDefault"}}`
