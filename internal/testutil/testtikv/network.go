package testtikv

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pingcap/kvproto/pkg/kvrpcpb"
	"github.com/pingcap/kvproto/pkg/pdpb"
	"github.com/pingcap/kvproto/pkg/tikvpb"
	"github.com/tikv/client-go/v2/tikvrpc"
	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
)

// Listen puts the cluster on a loopback port, as both PD and the store and over TLS unless security is nil,
// for servers in other processes. It has only the calls that a short session makes.
// stop ends it early.
func (c *Cluster) Listen(security *tls.Config) (address string, stop func()) {
	driver, transport := &driverService{cluster: c, id: lastClusterID.Add(1), scheme: "http://"}, insecure.NewCredentials()
	if security != nil {
		driver.scheme, transport = "https://", credentials.NewTLS(security)
	}
	server := grpc.NewServer(grpc.Creds(transport))
	pdpb.RegisterPDServer(server, driver)
	tikvpb.RegisterTikvServer(server, &storeService{cluster: c})
	etcdserverpb.RegisterKVServer(server, &etcdService{})
	grpc_health_v1.RegisterHealthServer(server, health.NewServer())
	address = c.serve(server)
	c.regions.UpdateStoreAddr(c.store, address)
	return address, server.Stop
}

func (c *Cluster) address() string { return c.regions.GetStore(c.store).Address }

type driverService struct {
	pdpb.UnimplementedPDServer
	cluster *Cluster
	id      uint64
	scheme  string
}

var lastClusterID atomic.Uint64

func (s *driverService) header() *pdpb.ResponseHeader { return &pdpb.ResponseHeader{ClusterId: s.id} }

func (s *driverService) GetMembers(context.Context, *pdpb.GetMembersRequest) (*pdpb.GetMembersResponse, error) {
	leader := &pdpb.Member{MemberId: 1, ClientUrls: []string{s.scheme + s.cluster.address()}}
	return &pdpb.GetMembersResponse{Header: s.header(), Members: []*pdpb.Member{leader}, Leader: leader}, nil
}

func (s *driverService) GetClusterInfo(context.Context, *pdpb.GetClusterInfoRequest) (*pdpb.GetClusterInfoResponse, error) {
	return &pdpb.GetClusterInfoResponse{Header: s.header(), ServiceModes: []pdpb.ServiceMode{pdpb.ServiceMode_PD_SVC_MODE}}, nil
}

// clock makes a batch of timestamps consecutive.
var clock struct {
	sync.Mutex
	physical, logical int64
}

func (s *driverService) Tso(stream pdpb.PD_TsoServer) error {
	for {
		req, err := stream.Recv()
		if err != nil {
			return err
		}
		s.cluster.awaitDriver()
		clock.Lock()
		if now := time.Now().UnixMilli(); now > clock.physical {
			clock.physical, clock.logical = now, 0
		}
		clock.logical += int64(req.Count)
		last := &pdpb.Timestamp{Physical: clock.physical, Logical: clock.logical}
		clock.Unlock()
		if err := stream.Send(&pdpb.TsoResponse{Header: s.header(), Count: req.Count, Timestamp: last}); err != nil {
			return err
		}
	}
}

func (s *driverService) GetRegion(_ context.Context, req *pdpb.GetRegionRequest) (*pdpb.GetRegionResponse, error) {
	region, leader, _, _ := s.cluster.regions.GetRegionByKey(req.RegionKey)
	return &pdpb.GetRegionResponse{Header: s.header(), Region: region, Leader: leader}, nil
}

func (s *driverService) GetStore(_ context.Context, req *pdpb.GetStoreRequest) (*pdpb.GetStoreResponse, error) {
	return &pdpb.GetStoreResponse{Header: s.header(), Store: s.cluster.regions.GetStore(req.StoreId)}, nil
}

func (s *driverService) UpdateServiceGCSafePoint(ctx context.Context, req *pdpb.UpdateServiceGCSafePointRequest) (*pdpb.UpdateServiceGCSafePointResponse, error) {
	oldest, err := s.cluster.driver.UpdateServiceGCSafePoint(ctx, string(req.ServiceId), req.TTL, req.SafePoint)
	return &pdpb.UpdateServiceGCSafePointResponse{Header: s.header(), MinSafePoint: oldest}, err
}

// etcdService has no keys.
type etcdService struct {
	etcdserverpb.UnimplementedKVServer
}

func (*etcdService) Range(context.Context, *etcdserverpb.RangeRequest) (*etcdserverpb.RangeResponse, error) {
	return &etcdserverpb.RangeResponse{}, nil
}

type storeService struct {
	tikvpb.UnimplementedTikvServer
	cluster *Cluster
}

func (s *storeService) BatchCommands(stream tikvpb.Tikv_BatchCommandsServer) error {
	for {
		batch, err := stream.Recv()
		if err != nil {
			return err
		}
		answers := &tikvpb.BatchCommandsResponse{RequestIds: batch.RequestIds}
		for _, req := range batch.Requests {
			answer := &tikvpb.BatchCommandsResponse_Response{}
			if err := s.answer(req, answer); err != nil {
				return err
			}
			answers.Responses = append(answers.Responses, answer)
		}
		if err := stream.Send(answers); err != nil {
			return err
		}
	}
}

type storeRequest interface{ GetContext() *kvrpcpb.Context }

func forward[Response any](c *Cluster, kind tikvrpc.CmdType, req storeRequest, failure *error) *Response {
	resp, err := c.client.SendRequest(context.Background(), c.address(), tikvrpc.NewRequest(kind, req, *req.GetContext()), 0)
	if *failure = err; err != nil {
		return nil
	}
	return resp.Resp.(*Response)
}

func (s *storeService) answer(req *tikvpb.BatchCommandsRequest_Request, out *tikvpb.BatchCommandsResponse_Response) (err error) {
	switch c := s.cluster; {
	case req.GetGet() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_Get{Get: forward[kvrpcpb.GetResponse](c, tikvrpc.CmdGet, req.GetGet(), &err)}
	case req.GetBatchGet() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_BatchGet{BatchGet: forward[kvrpcpb.BatchGetResponse](c, tikvrpc.CmdBatchGet, req.GetBatchGet(), &err)}
	case req.GetScan() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_Scan{Scan: forward[kvrpcpb.ScanResponse](c, tikvrpc.CmdScan, req.GetScan(), &err)}
	case req.GetPrewrite() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_Prewrite{Prewrite: forward[kvrpcpb.PrewriteResponse](c, tikvrpc.CmdPrewrite, req.GetPrewrite(), &err)}
	case req.GetCommit() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_Commit{Commit: forward[kvrpcpb.CommitResponse](c, tikvrpc.CmdCommit, req.GetCommit(), &err)}
	case req.GetCheckTxnStatus() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_CheckTxnStatus{
			CheckTxnStatus: forward[kvrpcpb.CheckTxnStatusResponse](c, tikvrpc.CmdCheckTxnStatus, req.GetCheckTxnStatus(), &err),
		}
	case req.GetResolveLock() != nil:
		out.Cmd = &tikvpb.BatchCommandsResponse_Response_ResolveLock{
			ResolveLock: forward[kvrpcpb.ResolveLockResponse](c, tikvrpc.CmdResolveLock, req.GetResolveLock(), &err),
		}
	default:
		return fmt.Errorf("%w: %T", errors.ErrUnsupported, req.Cmd)
	}
	return err
}
