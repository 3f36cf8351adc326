"""A refresh: new epoch keys everywhere, and with them perhaps a new descriptor.

1. Approve. Each operator does, at their own pIdP and in their own time.
2. Stage. With its seed, from the kit or from the peers' pieces, a pIdP derives the next keys and stores them.
3. Activate. Once every peer has answered under the staged keys, and a test signature verifies, the old keys go.

A pIdP that has activated answers under the same keys as one that has staged. So if one has activated, all others can,
and after any crash `advance` takes up from what is in the folder.
"""

from dataclasses import dataclass, replace

from olympus.crypto.framing import digest, frame
from olympus.crypto.shared_rsa import combine
from olympus.errors import AuthenticationFailed, Conflict, InvalidInput, ProtocolError, ServerUnavailable
from olympus.keys import backup
from olympus.keys.proposal import Proposal
from olympus.keys.seed import MasterSeed
from olympus.model import peer_messages as pm
from olympus.model.descriptor import Descriptor
from olympus.model.epoch import Epoch
from olympus.model.messages import Empty
from olympus.model.routes import Q, R, Route
from olympus.model.succession import changes_tls
from olympus.pidp import peers
from olympus.pidp.context import Pidp
from olympus.pidp.folder import EpochState
from olympus.pidp.handover import hand_over
from olympus.pidp.replica import Replica
from olympus.pidp.storage.tables import APPROVALS, ONLY, Approval
from olympus.service.logs import audit

_APPROVAL_SECONDS = 86400


@dataclass(frozen=True)
class Obstacle:
    text: str
    is_passing: bool
    """A peer does not answer, which it also does not for a moment when it has gone ahead."""


def check_approvable(replica: Replica, proposal: Proposal | None, seed: MasterSeed | None) -> None:
    state = replica.state
    target, index = proposal or state, state.keys.index
    if proposal is not None:
        proposal.check_follows(state.descriptor, state.dealing)
    if seed is None:
        if index not in state.keys.backup_pieces:
            raise InvalidInput(f"pIdP {index} keeps no backup of its seed; refresh it with --kit")
        if changes_tls(state.descriptor, target.descriptor):
            raise InvalidInput("while a TLS root is replaced no backup piece is sent; every operator needs --kit")
    elif seed.index_in(state.descriptor) != index:
        raise InvalidInput(f"this is the kit of pIdP {seed.index_in(state.descriptor)}, not of pIdP {index}")
    else:
        EpochState.derive(seed, target.descriptor, target.dealing, state.keys.epoch, replica.current.now())


def approve(replica: Replica, proposal: Proposal | None, seed: MasterSeed | None, by: str) -> None:
    """Without `seed`, the pIdP will ask its peers for their pieces."""
    replica.follow()
    check_approvable(replica, proposal, seed)
    state = replica.state
    target = (proposal or state).descriptor
    if replica.staged_state and replica.staged_state.descriptor.fingerprint() != target.fingerprint():
        withdraw(replica, by)

    approval = Approval(
        epoch=state.keys.epoch,
        fingerprint=target.fingerprint(),
        proposal=proposal,
        uses_backup=seed is None,
        expires_at=replica.current.now() + _APPROVAL_SECONDS,
    )
    with replica.changing() as tx:
        tx.put(APPROVALS, ONLY, approval)
    audit("refresh.approved", by=by, epoch=state.counter + 1, revision=target.revision, kit=seed is not None)
    if seed is not None:
        _stage(replica, approval, seed)


def withdraw(replica: Replica, by: str) -> None:
    """Only while no peer has activated, and one has not yet staged."""
    replica.follow()
    counter = replica.state.counter
    if replica.staged is not None:
        peers.all_of(outlooks(replica))
        activate(replica)
    with replica.changing() as tx:
        if replica.state.counter != counter:
            raise Conflict("every operator had approved, so the refresh has taken effect")
        tx.delete(APPROVALS, ONLY)
        replica.folder.unstage()
    audit("refresh.withdrawn", by=by)


def advance(replica: Replica) -> None:
    """Take every step that needs no waiting."""
    replica.follow()
    approval = replica.approval()
    if approval and approval.uses_backup and replica.staged is None and not waiting_for(replica):
        _stage(replica, approval, _seed_from_backup(replica, approval))
    activate(replica)


def outlooks(replica: Replica) -> dict[int, pm.Outlook | ServerUnavailable]:
    return _ask(replica, replica.current, pm.OUTLOOK, Empty())


def waiting_for(replica: Replica) -> list[Obstacle]:
    """Why the approved refresh cannot go on."""
    approval, found = replica.approval(), []
    for peer, outlook in outlooks(replica).items():
        operator = f"the operator of {replica.state.descriptor.member(peer).url}"
        if isinstance(outlook, ServerUnavailable):
            found.append(Obstacle(str(outlook), True))
        elif outlook.approved is None:
            found.append(Obstacle(f"{operator} has not approved", False))
        elif approval and outlook.approved != approval.fingerprint:
            found.append(Obstacle(f"{operator} has approved another descriptor", False))
    return found


def give_outlook(pidp: Pidp, _sender: int, _request: Empty) -> pm.Outlook:
    approval = _approval(pidp)
    return pm.Outlook(next_nonce=pidp.next_nonce, approved=approval.fingerprint if approval else None)


def give_piece(pidp: Pidp, sender: int, request: pm.PieceRequest) -> pm.Piece:
    """The sender's own piece and no other, and only for the very refresh that this pIdP's administrator approved."""
    approval = _approval(pidp)
    is_approved = approval is not None and approval.fingerprint == request.fingerprint
    if not is_approved or (
        approval and approval.proposal and changes_tls(pidp.descriptor, approval.proposal.descriptor)
    ):
        audit("refresh.piece_refused", peer=sender)
        raise AuthenticationFailed("this pIdP's administrator has approved no such refresh from the backup")
    audit("refresh.piece_given", peer=sender)
    return pm.Piece(piece=pidp.backup_pieces[sender])


def confirm(pidp: Pidp, _sender: int, _request: Empty) -> pm.Confirmation:
    return pm.Confirmation(
        endorsement=pidp.crypto.sign_as_pidp(pidp.descriptor.statement()),
        test_part=pidp.crypto.sign_share(_test_message(pidp.epoch)),
    )


def _seed_from_backup(replica: Replica, approval: Approval) -> MasterSeed:
    pidp = replica.current
    given = peers.all_of(_ask(replica, pidp, pm.BACKUP_PIECE, pm.PieceRequest(fingerprint=approval.fingerprint)))
    seed = backup.recombine([pidp.backup_pieces.get(pidp.index, b""), *(each.piece for each in given.values())])
    if seed.identity_key().public_key != pidp.descriptor.member(pidp.index).identity_key:
        raise ProtocolError("the peers' backup pieces do not give this pIdP's seed; refresh it with --kit")
    return seed


def _stage(replica: Replica, approval: Approval, seed: MasterSeed) -> None:
    state, pidp = replica.state, replica.current
    if state.keys.epoch != approval.epoch or replica.staged is not None:
        return
    parts = {pidp.index: pidp.next_nonce} | {j: each.next_nonce for j, each in peers.all_of(outlooks(replica)).items()}
    counter, target = state.counter + 1, approval.proposal or state
    # The descriptor is in the nonce, so pIdPs that approved different ones get keys that do not fit together.
    nonce = digest("next-epoch-nonce", counter, approval.fingerprint, *(parts[i] for i in sorted(parts)))
    staged = EpochState.derive(seed, target.descriptor, target.dealing, Epoch(counter=counter, nonce=nonce), pidp.now())
    staged = staged if replica.keeps_backup else staged.without_backup()
    if not changes_tls(state.descriptor, staged.descriptor):
        hand_over(replica, staged)
    with replica.changing() as tx:
        if replica.state.keys.epoch == approval.epoch and tx.get(APPROVALS, ONLY) is not None:
            replica.folder.stage(staged)
    audit("refresh.staged", epoch=counter)


def activate(replica: Replica) -> None:
    """If keys are staged here and at every peer."""
    pidp, staged = replica.staged, replica.staged_state
    if pidp is None or staged is None:
        return
    answers = {j: a for j, a in _ask(replica, pidp, pm.CONFIRM, Empty()).items() if isinstance(a, pm.Confirmation)}
    if len(answers) < len(pidp.peers):
        return
    answers[pidp.index] = confirm(pidp, pidp.index, Empty())
    descriptor = pidp.descriptor.replace(signatures=tuple(answers[i].endorsement for i in sorted(answers)))
    if not descriptor.is_endorsed_by(descriptor.pidps):
        raise ProtocolError("a peer's signature on the descriptor is wrong")
    combine(descriptor.signing_key.public_key, _test_message(pidp.epoch), [a.test_part for a in answers.values()])
    with replica.changing():
        if replica.staged_state is None or replica.staged_state.keys.epoch != pidp.epoch:
            return
        replica.folder.activate(staged.replace(descriptor=descriptor))
    audit("refresh.activated", epoch=pidp.epoch.counter, revision=descriptor.revision)


def _ask(replica: Replica, pidp: Pidp, route: Route[Q, R], request: Q) -> dict[int, R | ServerUnavailable]:
    """A peer that is moving may be at either address."""
    answers = peers.ask(pidp, route, request)
    for other in replica.descriptors:
        if silent := [j for j, a in answers.items() if isinstance(a, ServerUnavailable) and _moves(pidp, other, j)]:
            answers |= peers.ask(replace(pidp, descriptor=other), route, request, silent)
    return answers


def _moves(pidp: Pidp, other: Descriptor, peer: int) -> bool:
    return other.member(peer).peer_url != pidp.descriptor.member(peer).peer_url


def _approval(pidp: Pidp) -> Approval | None:
    found = pidp.store.get(APPROVALS, ONLY)
    return found if found and found.epoch == pidp.epoch else None


def _test_message(epoch: Epoch) -> bytes:
    """A frame begins with a zero byte, so this is no token."""
    return frame("refresh-test", epoch.counter, epoch.nonce)
