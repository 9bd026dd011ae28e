package fleet

import "fmt"

const (
	// largestBrief is in compressed bytes. In base64 it leaves room within the 2 MiB
	// that Linux commonly allows a process's environment.
	largestBrief = 900 << 10
	// pieceSize is under the 128 KiB that Linux allows one variable.
	pieceSize = 100 << 10
	// piecesPerSecret keeps a Secret under Kubernetes' limit of 1 MiB.
	piecesPerSecret = 10
)

// secrets hold the brief in pieces, each under the name of its variable.
func (k *kubernetes) secrets(job string) ([]object, error) {
	word, err := pack(k.Brief)
	if err != nil {
		return nil, err
	}
	if compressedSize(word) > largestBrief {
		return nil, errTooLarge(word, "Kubernetes", largestBrief)
	}
	var secrets []object
	for i, piece := range split(word, pieceSize) {
		if i%piecesPerSecret == 0 {
			secrets = append(secrets, k.emptySecret(job, len(secrets)+1))
		}
		last := secrets[len(secrets)-1]
		last.StringData[fmt.Sprint(briefVariable, i)] = piece
	}
	return secrets, nil
}

// emptySecret numbers all but the first, which has the Job's name and is most often the only one.
func (k *kubernetes) emptySecret(job string, number int) object {
	meta := k.metadata(job)
	if number > 1 {
		meta.Name += fmt.Sprint("-", number)
	}
	return object{
		APIVersion: "v1",
		Kind:       "Secret",
		Metadata:   meta,
		StringData: map[string]string{},
	}
}
